package interp

import "armd/internal/script"

// keepPart makes one point, or all that need it, agree with the arm again.
func (j *Job) keepPart(line script.KeepPart) error {
	if doubt := j.in.Setup.Doubt(); doubt != nil {
		return doubt
	}
	var mended []string
	err := j.commit(func() (err error) {
		mended, err = j.scene.Reconcile(line.Name, line.Pose)
		return err
	})
	for _, sentence := range mended {
		j.printf("%s", sentence)
	}
	if err == nil && mended == nil {
		j.notef(j.at, "nothing was changed, since pose and joints agree")
	}
	return err
}
