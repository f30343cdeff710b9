package audit_test

import (
	"fmt"
	"strconv"
	"strings"
)

// sparseLog is a correct log of 1,024 replicas that never hear from each other.
func sparseLog(lines int) string {
	const replicas = 1024
	var b strings.Builder
	for line := range lines {
		replica, round := line%replicas, line/replicas
		op := `"op":"add","element":"a"`
		if round%2 == 1 {
			op = `"op":"read","elements":["a"]`
		}
		fmt.Fprintf(&b, `{"replica":"n%d",%s,"clock":{"n%[1]d":%[3]d}}`+"\n", replica, op, round/2+1)
	}
	return b.String()
}

// row is the format of a Jepsen entry, given its process, type, function and value.
type row string

const (
	ednRow  row = "{:process %d, :type :%s, :f :%s, :value %s}\n"
	textRow row = "%d\t:%s\t:%s\t%s\n"
)

// oneSet is a correct history in which every element is new.
func (r row) oneSet(lines int) string {
	var b strings.Builder
	r.writeSet(&b, "%s", lines)
	return b.String()
}

// manySets is a correct history with a new key every 100 lines.
func (r row) manySets(lines int) string {
	const perKey = 100
	var b strings.Builder
	for key := range lines / perKey {
		r.writeSet(&b, "["+strconv.Itoa(key)+" %s]", perKey)
	}
	return b.String()
}

// writeSet has five processes add and then read, with each value put into wrapper.
func (r row) writeSet(b *strings.Builder, wrapper string, lines int) {
	const processes = 5
	write := func(process int, f, argument, result string) {
		fmt.Fprintf(b, string(r), process, "invoke", f, fmt.Sprintf(wrapper, argument))
		fmt.Fprintf(b, string(r), process, "ok", f, fmt.Sprintf(wrapper, result))
	}
	elements := make([]string, lines/2-processes)
	for i := range elements {
		elements[i] = strconv.Itoa(i)
		write(i%processes, "add", elements[i], elements[i])
	}
	for process := range processes {
		write(process, "read", "nil", fmt.Sprint(elements))
	}
}
