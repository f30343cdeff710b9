package values

import (
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/impls/internal/tags"
)

type counts struct{ Up, Down tags.Vector }

// pnCounter is that of Shapiro et al. Without decrements it is their G-Counter.
func pnCounter() impls.Type[*counts] {
	return impls.Type[*counts]{
		Symmetric: true,
		New:       func(_, _ int) *counts { return &counts{} },
		Update: func(c *counts, u impls.Update) (any, error) {
			side := &c.Up
			if u.Kind == "decrement" {
				side = &c.Down
			}
			*side = side.With(side.Next(u.ID.Replica))
			return nil, nil
		},
		Merge: func(c, from *counts) error {
			c.Up, c.Down = c.Up.Max(from.Up), c.Down.Max(from.Down)
			return nil
		},
		Value: func(c *counts) any {
			total := 0
			for replica := range max(len(c.Up), len(c.Down)) {
				total += c.Up.At(replica) - c.Down.At(replica)
			}
			return total
		},
	}
}
