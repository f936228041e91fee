package approval

import (
	"cmp"
	"io/fs"

	"github.com/specbot-dev/specbot/internal/check"
)

// Versions are the commits whose specs decide which features need approval.
type Versions struct {
	Head, Default fs.FS
	Base          func() (fs.FS, error) // the merge base, which may cost a request
	IntoDefault   bool                  // the pull request's base is the default branch
}

// Subjects sorts the touched features into those whose spec the pull request
// changes, and those whose spec the default branch has already. alwaysSubject, unless it
// is empty or merged, is a subject even if its spec is unchanged.
func (s Scope) Subjects(v Versions, touched []check.Touched, alwaysSubject string) (Evidence, error) {
	e := Evidence{Scope: s}
	for _, one := range touched {
		changed, merged, err := s.specChange(v, one)
		switch {
		case err != nil:
			return e, err
		case merged:
			e.Merged = append(e.Merged, one.Dir)
		case changed || one.Dir == alwaysSubject:
			e.Subjects = append(e.Subjects, one.Dir)
		}
	}
	return e, nil
}

// specChange reports whether the pull request changes a feature's spec, and
// whether merging it leaves a spec that the default branch already has.
func (s Scope) specChange(v Versions, touched check.Touched) (changed, merged bool, err error) {
	now, err := s.Fingerprint(v.Head, touched.Dir)
	if err != nil {
		return false, false, err
	}
	onDefault, err := s.fingerprintBefore(v.Default, touched)
	if err != nil {
		return false, false, err
	}
	switch {
	case now != "" && now == onDefault:
		return false, true, nil
	case now != "" && onDefault == "" && v.IntoDefault:
		return true, false, nil // a new spec, which spares reading the merge base
	}
	base, err := v.Base()
	if err != nil {
		return false, false, err
	}
	before, err := s.fingerprintBefore(base, touched)
	return before != now, before == now && now != "" && v.IntoDefault, err
}

// fingerprintBefore is a feature's fingerprint in older files, where it may have had another folder.
func (s Scope) fingerprintBefore(files fs.FS, touched check.Touched) (string, error) {
	fingerprint, err := s.Fingerprint(files, touched.Dir)
	if err != nil || fingerprint != "" {
		return fingerprint, err
	}
	return s.Fingerprint(files, cmp.Or(touched.PreviousDir, touched.Dir))
}
