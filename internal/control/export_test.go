package control

import (
	"armd/internal/drives"
	"armd/internal/kin"
	"armd/internal/safety"
)

// Mislead swaps the generator for one that believes in another cell, as a bug in it would.
// The gate keeps the true cell. Call it at rest, in manual mode.
func (c *Core) Mislead(belief *Config) {
	c.referenced.generator = newPipeline(belief, &kin.Joints{}).generator
	c.reseed(c.gate.Target())
}

// ReasonOf is the fault that a problem of the rack becomes.
func ReasonOf(code drives.Code) safety.Reason { return rackReasons[code] }
