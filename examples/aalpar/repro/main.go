// Without the checker: a key whose last dot Apply removed stays at that replica alone.
package main

import (
	"log"

	"github.com/aalpar/crdt/dotcontext"
	"github.com/aalpar/crdt/ormap"
)

func main() {
	r1 := ormap.New[string]("r1", dotcontext.JoinDotSet, dotcontext.NewDotSet)
	r2 := ormap.New[string]("r2", dotcontext.JoinDotSet, dotcontext.NewDotSet)
	var dot dotcontext.Dot
	r2.Merge(r1.Apply("a", func(id string, context *dotcontext.CausalContext, dots, delta *dotcontext.DotSet) {
		dot = context.Next(id)
		dots.Add(dot)
		delta.Add(dot)
	}))
	r2.Merge(r1.Apply("a", func(_ string, _ *dotcontext.CausalContext, dots, _ *dotcontext.DotSet) { dots.Remove(dot) }))
	log.Printf("after the same deltas, r1 has the keys %v and r2 %v", r1.Keys(), r2.Keys())
	if !r1.Has("a") || r2.Has("a") {
		log.Fatal("the bug is gone")
	}
}
