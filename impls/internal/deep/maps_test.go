package deep

import (
	"reflect"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// build makes the nth value of a type. Different numbers give different
// values, as far as the type has them.
func build(t reflect.Type, n int) reflect.Value {
	v := reflect.New(t).Elem()
	switch t.Kind() {
	case reflect.Bool:
		v.SetBool(n%2 == 1)
	case reflect.String:
		v.SetString(strconv.Itoa(n))
	case reflect.Pointer:
		v.Set(build(t.Elem(), n).Addr())
	case reflect.Slice:
		v.Set(reflect.Append(v, build(t.Elem(), n)))
	case reflect.Map:
		v.Set(reflect.MakeMap(t))
		v.SetMapIndex(build(t.Key(), n), build(t.Elem(), n))
	case reflect.Interface:
		v.Set(reflect.ValueOf(n))
	case reflect.Struct:
		for _, field := range v.Fields() {
			addressable(field).Set(build(field.Type(), n))
		}
	default:
		v.Set(reflect.ValueOf(n).Convert(t))
	}
	return v
}

func typesOf(values ...any) (types []reflect.Type) {
	for _, value := range values {
		types = append(types, reflect.TypeOf(value))
	}
	return types
}

// The quick access to maps, against reflection.
func TestMapShapes(t *testing.T) {
	type name string
	keys := typesOf("", name(""), 0, int32(0), uint8(0), dot{}, struct{ a, b int32 }{}, 0.0, struct {
		replica string
		count   int
	}{}, struct {
		a bool
		b int
	}{})
	values := append(typesOf(struct{}{}, false, 0, 0.0, dot{}, "", new(dot), []int{}, map[dot]bool{}, struct {
		a *int
		b map[int]int
	}{}, struct {
		a int
		b *int
	}{}), reflect.TypeFor[any]())

	shapes := map[reflect.Type]bool{}
	for _, key := range keys {
		for _, value := range values {
			quick := planOf(reflect.MapOf(key, value))
			shapes[reflect.TypeOf(quick.access)] = true
			plain := *quick
			plain.access, plain.group = reflectedMap{&plain}, nil
			for _, size := range []int{0, 1, 8, 9, 70} {
				checkShape(t, quick, &plain, size)
			}
		}
		runtime.GC()
	}
	if want := 4*8 + 1; len(shapes) != want && strconv.IntSize == 64 {
		t.Errorf("%d kinds of access were tried, want %d", len(shapes), want)
	}
}

func checkShape(t *testing.T, quick, plain *plan, size int) {
	original := reflect.MakeMap(quick.typ)
	for n := range size {
		original.SetMapIndex(build(quick.key.typ, n), build(quick.elem.typ, n))
	}
	var codes []string
	for _, p := range []*plan{quick, plain} {
		w := new(walker)
		duplicate := reflectedMap{p}.value(w.copyMap(p, original.UnsafePointer()))
		// DeepEqual looks each key up with the real type's hash.
		if !reflect.DeepEqual(original.Interface(), duplicate.Interface()) {
			t.Fatalf("%v of %d through %T: the copy differs", p.typ, size, p.access)
		}
		w.encodeMap(p, duplicate.UnsafePointer())
		w.encodePostponed()
		codes = append(codes, string(w.buf))
		if duplicate.Clear(); original.Len() != size {
			t.Fatalf("%v: the copy is the original", p.typ)
		}
	}
	if codes[0] != codes[1] {
		t.Errorf("%v of %d: reflection gives another encoding", quick.typ, size)
	}
}

// A map that was once large keeps its tables, and must still be encoded as a small one with the same entries.
func TestSmallMapsAreInTheOrderOfLargeOnes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		length := rapid.SampledFrom([]int{0, 1, 2, 127, 128, 129, 256, 300})
		key := rapid.Custom(func(t *rapid.T) string {
			return strings.Repeat(rapid.SampledFrom([]string{"a", "b"}).Draw(t, "letter"), length.Draw(t, "length"))
		})
		wantOneOrder(t, rapid.SliceOfN(key, 0, 8).Draw(t, "strings"), strconv.Itoa)
		wantOneOrder(t, rapid.SliceOfN(rapid.IntRange(-300, 300), 0, 8).Draw(t, "numbers"), func(i int) int { return 1000 + i })
	})
}

func wantOneOrder[K comparable](t *rapid.T, keys []K, other func(int) K) {
	small, large := map[K]int{}, map[K]int{}
	for i := range 20 {
		large[other(i)] = i
	}
	clear(large)
	for i, key := range keys {
		small[key], large[key] = i, i
	}
	if encoded(t, small) != encoded(t, large) {
		t.Fatalf("%v has two encodings", small)
	}
}

func TestEncodingsAgreeWithDeepEqual(t *testing.T) {
	small := rapid.IntRange(0, 1)
	inner := rapid.MapOfN(small, rapid.SliceOfN(small, 0, 1), 0, 2)
	sets := rapid.MapOfN(rapid.SampledFrom([]string{"", "a"}), inner, 0, 2)
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(sets, 12, 12).Draw(t, "values")
		for _, a := range values {
			c := copied(t, a)
			for _, b := range values {
				if equal := reflect.DeepEqual(c, b); equal != (encoded(t, a) == encoded(t, b)) {
					t.Fatalf("%v and %v: DeepEqual says %v", a, b, equal)
				}
			}
		}
	})
}
