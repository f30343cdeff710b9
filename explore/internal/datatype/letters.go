package datatype

import (
	"slices"
	"sync"

	"github.com/crdtcheck/crdtcheck/history"
)

// asciiLetters holds the values of each replica's first updates. They reach
// past what an exhaustive search can finish, and begin far from the keys a and b.
var asciiLetters = []string{"xyzuvwXYZUVW", "pqrstoPQRSTO", "klmnKLMN", "ghiGHI", "defDE", "jJF", "abc", "ABC"}

// mostWriters is the most replicas of any search.
const mostWriters = 16

// allLetters is the ASCII ones, then Chinese and Korean letters. Those are one
// UTF-16 unit each, and no normal form that text is kept in joins two of them.
var allLetters = sync.OnceValue(func() (all []rune) {
	for _, row := range asciiLetters {
		all = append(all, []rune(row)...)
	}
	for _, span := range [][2]rune{{0x4e00, 0x9fa5}, {0xac00, 0xd7a3}, {0x3400, 0x4db5}} {
		for letter := span[0]; letter <= span[1]; letter++ {
			all = append(all, letter)
		}
	}
	return all
})

// letters gives each tag a value of its own.
type letters struct {
	// unused has those that the set-up does not use, and made counts its updates by replica.
	unused []rune
	made   map[int]int
}

func newLetters(setup []history.Step) letters {
	l, typed := letters{allLetters(), map[int]int{}}, map[rune]bool{}
	for _, step := range setup {
		// A value is the last word of its update.
		if l.made[step.Replica]++; len(step.Args) > 0 && !slices.Contains([]string{"unset", "delete"}, step.Kind) {
			for _, letter := range step.Args[len(step.Args)-1] {
				typed[letter] = true
			}
		}
	}
	if len(typed) > 0 {
		l.unused = slices.DeleteFunc(slices.Clone(l.unused), func(letter rune) bool { return typed[letter] })
	}
	return l
}

func (l letters) of(id history.ID) string {
	nth, first := max(id.Seq-l.made[id.Replica]-1, 0), 0
	for replica, row := range asciiLetters {
		if replica == id.Replica && nth < len(row) {
			return string(l.unused[first+nth])
		}
		first += len(row)
	}
	return string(l.unused[first+nth*mostWriters+id.Replica])
}
