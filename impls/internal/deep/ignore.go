package deep

import (
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/crdtcheck/crdtcheck/history"
)

// Ignore leaves out further fields, as loggers are: a copy shares them, and
// encodings and descriptions omit them. Each is a path as errors give it, such
// as peers[…].conn, or a bare name, which stands for such a field at any depth.
// Indices do not count, so peers[…] is the whole of the outermost peers.
// After an error, none of the fields is ignored.
func (w *Walker[T]) Ignore(fields ...string) error {
	ignored := w.ignored
	for _, text := range fields {
		s, err := parseSelector(text)
		if err == nil {
			err = s.findIn(reflect.TypeFor[T]())
		}
		if err != nil {
			return fmt.Errorf("cannot ignore %q: %w", text, err)
		}
		ignored = append(slices.Clip(ignored), s)
	}
	w.ignored, w.scope, w.root = ignored, scopeOf(ignored), nil
	return nil
}

// selector names fields: by the names that lead to one, or by one name at any depth.
type selector struct {
	names []string
	bare  bool
}

var (
	indexStep = regexp.MustCompile(`\[(…|\.\.\.)?\]`)
	fieldPath = regexp.MustCompile(`^\.?[\pL_][\pL\p{Nd}_]*(\.[\pL_][\pL\p{Nd}_]*)*$`)
)

func parseSelector(text string) (selector, error) {
	path := indexStep.ReplaceAllString(text, "")
	if !fieldPath.MatchString(path) {
		return selector{}, fmt.Errorf("want a field's name, or a path such as peers%s.conn", anyIndex)
	}
	names := strings.Split(strings.TrimPrefix(path, "."), ".")
	return selector{names, names[0] == text}, nil
}

// findIn fails if no value of the type could have the field.
func (s selector) findIn(t reflect.Type) error {
	within := []reflect.Type{t}
	for _, name := range s.names {
		found := fieldSearch{anyDepth: s.bare, seen: map[*plan]bool{}, types: map[string][]reflect.Type{}}
		for _, t := range within {
			found.visit(planOf(t))
		}
		switch within = found.types[name]; {
		case found.open:
			return nil
		case len(found.types) == 0:
			return fmt.Errorf("there are no fields where %q should be", name)
		case within == nil:
			return history.Unknown("field", name, slices.Sorted(maps.Keys(found.types)))
		}
	}
	return nil
}

// fieldSearch gathers the types of the fields that a walk could meet, by name.
type fieldSearch struct {
	anyDepth bool
	seen     map[*plan]bool
	types    map[string][]reflect.Type
	// open says that there is an interface, which could hold any field.
	open bool
}

func (s *fieldSearch) visit(p *plan) {
	if p == nil || s.seen[p] {
		return
	}
	s.seen[p], s.open = true, s.open || p.form == interfaceForm
	s.visit(p.key)
	s.visit(p.elem)
	if p.typ.Kind() != reflect.Struct || p.form != structForm && p.form != rawForm {
		return
	}
	for f := range p.typ.Fields() {
		if !s.anyDepth || !isInnerWorking(f) {
			s.types[f.Name] = append(s.types[f.Name], f.Type)
		}
		if s.anyDepth {
			s.visit(planOf(f.Type))
		}
	}
}

// isInnerWorking reports whether f is private to one of the standard library's
// containers or numbers. Whoever ignores "len" or "v" does not mean those.
func isInnerWorking(f reflect.StructField) bool {
	top, _, _ := strings.Cut(f.PkgPath, "/")
	return slices.Contains([]string{"bytes", "container", "math", "net", "strings", "sync", "time"}, top)
}

// scope says which fields are left out at one place in a value, and keeps the
// plans that do so. It belongs to one Walker. The nil scope leaves out nothing.
type scope struct {
	// names are left out here and below.
	names []string
	// ends are left out here, and paths go on through inner.
	ends  []string
	inner map[string]*scope
	// elsewhere is the scope of the fields that no path goes through.
	elsewhere *scope
	plans     map[reflect.Type]*plan
}

func scopeOf(selectors []selector) *scope {
	var names []string
	var elsewhere *scope
	fresh := func() *scope {
		return &scope{names: names, inner: map[string]*scope{}, elsewhere: elsewhere, plans: map[reflect.Type]*plan{}}
	}
	var paths [][]string
	for _, s := range selectors {
		if s.bare {
			names = append(names, s.names[0])
		} else {
			paths = append(paths, s.names)
		}
	}
	if names != nil {
		elsewhere = fresh()
		elsewhere.elsewhere = elsewhere
	}
	if paths == nil {
		return elsewhere
	}
	root := fresh()
	for _, path := range paths {
		at, last := root, len(path)-1
		for _, name := range path[:last] {
			if at.inner[name] == nil {
				at.inner[name] = fresh()
			}
			at = at.inner[name]
		}
		at.ends = append(at.ends, path[last])
	}
	return root
}

func (s *scope) omits(f reflect.StructField) bool {
	return s != nil && (slices.Contains(s.ends, f.Name) || slices.Contains(s.names, f.Name) && !isInnerWorking(f))
}

func (s *scope) within(f reflect.StructField) *scope {
	if s == nil {
		return nil
	}
	if inner := s.inner[f.Name]; inner != nil {
		return inner
	}
	return s.elsewhere
}
