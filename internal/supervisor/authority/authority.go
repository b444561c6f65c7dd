// Package authority decides who may do what: which client has control, how long a lease
// lasts, and which requests a stop has cancelled.
//
// It knows nothing of scripts or of the core. The supervisor's lock guards all of it,
// except where a method says otherwise.
package authority

import "armd/internal/api"

// Control says which client may command the arm. One has it at a time.
type Control struct {
	// User gives the client whose request or motion is under way, or nil. It has control
	// unless one has asked to keep it.
	User func() *api.Client

	holder *api.Client
}

// Owner is the client that has control, or nil.
func (c *Control) Owner() *api.Client {
	if c.holder != nil {
		return c.holder
	}
	return c.User()
}

// Authorize refuses a client while another has control.
func (c *Control) Authorize(client api.Client) error {
	switch other := c.Owner(); {
	case other == nil, other.ID == client.ID:
		return nil
	case other.Name == client.Name:
		return api.Errorf(api.CodeInControl, "another terminal, tab or program on this device has control: wait until it has finished, or stop the arm")
	case other == c.holder:
		return api.Errorf(api.CodeInControl, "%s has control: wait until it gives that up, which a pendant does with Give up; anyone may stop the arm", other.Name)
	default:
		return api.Errorf(api.CodeInControl, "%s has control: wait until its motion has ended, or stop the arm", other.Name)
	}
}

// Acquire keeps control for a client between its commands, until Release.
func (c *Control) Acquire(client api.Client) error {
	if err := c.Authorize(client); err != nil {
		return err
	}
	c.holder = &client
	return nil
}

// Release ends what Acquire began, if this client is the one that keeps control.
func (c *Control) Release(client api.Client) {
	if c.Keeps(client) {
		c.holder = nil
	}
}

// Keeps reports whether a client has acquired control, and not released it.
func (c *Control) Keeps(client api.Client) bool { return c.holder != nil && c.holder.ID == client.ID }
