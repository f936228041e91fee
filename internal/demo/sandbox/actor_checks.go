package sandbox

import (
	"errors"
	"fmt"
	"slices"
)

func (a *Actor) onCheckRun(id int64, action func(*checkRun) error) {
	a.do(func() error {
		run := a.repo.checkRuns[id]
		if run == nil {
			return fmt.Errorf("there is no check run %d", id)
		}
		return action(run)
	})
}

// Press presses a check run's button, named by its label or identifier.
func (a *Actor) Press(checkRunID int64, button string) {
	a.onCheckRun(checkRunID, func(run *checkRun) error {
		i := slices.IndexFunc(run.Buttons, func(b Button) bool { return b.Label == button || b.Identifier == button })
		if i < 0 || run.Status != statusCompleted {
			return fmt.Errorf("%s shows no button %q: it is %s and offers %v", run.Name, button, run.Status, run.Buttons)
		}
		run.emit(a.user, payload{Action: "requested_action", RequestedAction: &pressJSON{run.Buttons[i].Identifier}})
		return nil
	})
}

// Rerun asks for one check run again.
func (a *Actor) Rerun(checkRunID int64) {
	a.onCheckRun(checkRunID, func(run *checkRun) error {
		run.emit(a.user, payload{Action: "rerequested"})
		return nil
	})
}

// RerunAll asks again for the whole suite that a check run belongs to.
func (a *Actor) RerunAll(checkRunID int64) {
	a.onCheckRun(checkRunID, func(run *checkRun) error {
		run.suite.emit(a.user, "rerequested")
		return nil
	})
}

// Check has a bot report a check run of its own. The run's ids and Status are ignored; with no Conclusion it is queued.
func (a *Actor) Check(run CheckRun) {
	a.do(func() error {
		if a.user.app == nil {
			return errors.New("only an App can create a check run: use Repo.Bot")
		}
		_, err := a.repo.addCheckRun(a.user.app, checkRunInput{
			Name: &run.Name, HeadSHA: run.HeadSHA, ExternalID: &run.ExternalID, Conclusion: run.Conclusion, Actions: &run.Buttons,
			Output: &outputInput{&run.Title, &run.Summary, &run.Text, run.Annotations},
		})
		return err
	})
}
