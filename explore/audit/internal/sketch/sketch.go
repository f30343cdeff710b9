// Package sketch lets tests write histories briefly, and seeds their random ones.
package sketch

import (
	"fmt"
	"strings"

	"github.com/crdtcheck/crdtcheck/explore/audit/internal/budget"
	"github.com/crdtcheck/crdtcheck/explore/audit/internal/entry"
)

// Reader reads text as a file called f.
func Reader(text string) *entry.Reader {
	return entry.NewReader("f", strings.NewReader(text), budget.New(budget.Default))
}

// EDN expands entries that are separated by semicolons. Each is a process, a
// type, a function and perhaps a value, as in "0 invoke add 1". The type "did"
// stands for invoke followed by ok.
func EDN(entries string) string {
	var b strings.Builder
	for entry := range strings.SplitSeq(entries, ";") {
		words := strings.SplitN(strings.TrimSpace(entry), " ", 4)
		if len(words) == 3 {
			words = append(words, "nil")
		}
		types := words[1:2]
		if words[1] == "did" {
			types = []string{"invoke", "ok"}
		}
		for _, kind := range types {
			fmt.Fprintf(&b, "{:process %s, :type :%s, :f :%s, :value %s}\n", words[0], kind, words[2], words[3])
		}
	}
	return b.String()
}
