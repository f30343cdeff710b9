package sketch

import (
	"flag"
	"log"
)

// SeedRapid makes a package's property tests repeat. Flags on the command line still win.
func SeedRapid(checks string) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true", "rapid.checks": checks} {
		if err := flag.Set(name, value); err != nil {
			log.Fatal(err)
		}
	}
}
