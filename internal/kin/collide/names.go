package collide

import "fmt"

// Names gives a pair's two names: the link nearer the base first, and a zone last.
func (m *Model) Names(p Pair) [2]string {
	links := m.chain.Robot.Shape.Links
	if p.Zone {
		return [2]string{links[p.Link].Name, m.regions[p.Other].String()}
	}
	return [2]string{links[p.Other].Name, links[p.Link].Name}
}

// Describe names a pair in a sentence. It allocates.
func (m *Model) Describe(p Pair) string {
	names := m.Names(p)
	if p.Zone {
		return fmt.Sprintf("link %q and zone %q", names[0], names[1])
	}
	return fmt.Sprintf("links %q and %q", names[0], names[1])
}
