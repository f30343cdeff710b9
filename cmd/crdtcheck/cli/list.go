package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/crdtcheck/crdtcheck/explore/report"
	"github.com/crdtcheck/crdtcheck/impls"
	"github.com/crdtcheck/crdtcheck/spec"
)

type listing struct {
	Format     int      `json:"format"`
	Sets       []listed `json:"sets"`
	Specs      []listed `json:"specs"`
	Networks   []listed `json:"networks"`
	Properties []listed `json:"properties"`
}

type listed struct {
	Name  string      `json:"name"`
	About string      `json:"about"`
	Style impls.Style `json:"style,omitempty"`
	Spec  string      `json:"spec,omitempty"`
	Type  string      `json:"type,omitempty"`
	Kinds []string    `json:"kinds,omitempty"`
}

var (
	listedNetworks = []listed{
		{Name: "sync", About: "a replica merges only another's present state"},
		{Name: "async", About: "any state that a replica ever held arrives late, twice or never (the default for states)"},
		{Name: "causal", About: "a message arrives after all that its sender had seen (the default for messages)"},
		{Name: "fifo", About: "each sender's messages arrive in order"},
		{Name: "unordered", About: "messages arrive in any order"},
	}
	listedProperties = []listed{
		{Name: "spec", About: "each read is one that the specification allows (default)"},
		{Name: "convergence", About: "same updates seen, same read (default)"},
		{Name: "merge-laws", About: "merge is commutative, associative and idempotent on reachable states"},
		{Name: "gaps", About: "while messages are missing, it reads as it would with some of them"},
		{Name: "sequential", About: "without concurrency it is an ordinary set, counter, flag, register, map or list"},
	}
)

func (a *app) listCommand() command {
	return command{
		name: "list", about: "List the sets, specifications, networks and properties.",
		examples: "crdtcheck list\ncrdtcheck list --json",
		setup: func(fs *pflag.FlagSet) func(context.Context, []string) (int, error) {
			asJSON := fs.Bool("json", false, "print the list as JSON")
			return func(_ context.Context, args []string) (int, error) {
				if err := wantArgs(args, 0, 0, "list"); err != nil {
					return 0, err
				}
				all := a.listing()
				if *asJSON {
					return exitPass, report.EncodeJSON(a.stdout, all)
				}
				return exitPass, a.printListing(all)
			}
		},
	}
}

func (a *app) listing() listing {
	all := listing{Format: report.Format, Networks: listedNetworks, Properties: listedProperties}
	for _, set := range a.sets() {
		if set.err != nil {
			a.notify("left out a set that cannot be opened: " + set.err.Error())
			continue
		}
		all.Sets = append(all.Sets, listed{Name: set.Name, About: set.About, Style: set.Style, Spec: set.Spec, Kinds: set.Kinds})
	}
	none, _ := spec.Lookup(spec.None)
	specs := slices.Concat(a.Specs, spec.Of("set"), []*spec.Spec{none})
	for _, dataType := range []string{"counter", "flag", "register", "multi-value", "map(register)", "list"} {
		specs = append(specs, spec.Of(dataType)...)
	}
	for _, s := range specs {
		all.Specs = append(all.Specs, listed{Name: s.Name, About: s.About, Type: cmp.Or(s.Type, "set"), Kinds: s.Kinds})
	}
	return all
}

func (a *app) printListing(all listing) error {
	table := newTable(a.stdout)
	section := func(title string, entries []listed) {
		fmt.Fprintln(table, title)
		for _, e := range entries {
			about := e.About
			if e.Style != "" {
				about = strings.TrimSpace(fmt.Sprintf("%s [%s; claims %s]", about, e.Style, e.Spec))
			}
			fmt.Fprintf(table, "  %s\t%s\n", report.Printable(e.Name), report.Printable(about))
		}
	}
	section("Sets (or exec:COMMAND):", all.Sets)
	section("\nSpecifications (or a ranking, lowest first, such as 'remove < add < removeWins'; or map(X) of any but a list):", all.Specs)
	section("\nNetworks:", all.Networks)
	section("\nProperties:", all.Properties)
	return table.Flush()
}
