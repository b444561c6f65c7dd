package narrate

import "armd/internal/control"

// Unconfirmed words each drive that was told to switch off, and has not said that it has.
func (n *Narrator) Unconfirmed(s *control.Status) (sentences []string) {
	for axis := range n.cfg.Drives.Drives {
		if s.Drives[axis].Unconfirmed {
			sentences = append(sentences, n.cfg.Drives.Name(axis)+
				": the drive has not confirmed that its torque is off: treat it as live, and press the emergency stop before you go near")
		}
	}
	return sentences
}

// Unlocated words each drive that does not know its position yet.
func (n *Narrator) Unlocated(s *control.Status) (sentences []string) {
	for axis := range n.cfg.Drives.Drives {
		if s.Drives[axis].Unlocated {
			sentences = append(sentences, n.cfg.Drives.Name(axis)+
				": the drive reports no position until it has had torque: enable the arm once, which holds it where it stands")
		}
	}
	return sentences
}
