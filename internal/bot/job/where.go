package job

import "strconv"

// Where names the job's place for an operator, such as acme/library#7.
func (j Job) Where() string {
	repo := j.Repo.Owner + "/" + j.Repo.Name
	if j.Number == 0 {
		return repo
	}
	return repo + "#" + strconv.Itoa(j.Number)
}
