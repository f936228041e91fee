// Archives the named changes of the project in the working directory, and prints for each
// the reason why OpenSpec refused it, or "". It calls the command's own code in one
// process, since starting the program takes far longer than archiving.
import { pathToFileURL } from 'node:url';

const [tool, ...changes] = process.argv.slice(2);
const { ArchiveCommand } = await import(pathToFileURL(`${tool}/dist/core/archive.js`));

const refusals = {};
for (const change of changes) {
  console.log = (json) => {
    const result = JSON.parse(json);
    refusals[change] = result.archive ? '' : result.status[0].message;
  };
  await new ArchiveCommand().execute(change, { yes: true, json: true });
}
process.exitCode = 0;
process.stdout.write(JSON.stringify(refusals));
