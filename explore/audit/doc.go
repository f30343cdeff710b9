// Package audit checks histories that were recorded from a running system:
// causal logs, which a [Recorder] writes, and Jepsen set histories.
//
// docs/audit.md is the guide, and describes both formats. This page has the exact
// rules, which hold for the audit command too.
//
// # Causal logs
//
// The clocks must describe a possible run. Each of these is an error that names the line:
//
//   - a clock goes backwards, or miscounts its replica's own updates;
//   - it names an update that is not in the log;
//   - it has seen an update, but not all that this update had seen;
//   - two updates have each seen the other.
//
// The specification none takes any kind that begins with "add" or "remove", and gives no
// verdict if no two reads share a clock. Under one that allows several reads, such as
// any-wins, reads with the same clock must also be equal. A specification of your own
// gets the logged times if every update has one, and Lamport times otherwise.
//
// Of the wrong reads, the one that has seen the fewest updates is reported, for one
// element. Its history is cut down to a schedule, in which the updates are numbered
// afresh and times outside 1 to 10^9 become 1, 2, … in the same order. The cut keeps
// what speaks for the read. If the read has the element, an add is left out only when
// another one that is at least as strong stands in for it; if the read lacks it, the
// same goes for removes. A cut of more than 100 updates or 64 replicas is reported by
// line numbers, with no schedule. That is common under causal-length, where the whole
// chain of adds and removes counts.
//
// # Jepsen histories
//
// The folder of a run stands for the first of history.edn, history.json, history.jsonl and
// history.txt that it holds. An EDN or JSON history is one vector, or one map after
// another, and tagged records such as #jepsen.history.Op{…} are read as maps. The columns
// of history.txt are process, type, f and value, and then perhaps an error, which is skipped.
//
// The order in real time is that of :index if every client entry has one, and otherwise
// that of the file. An invocation that never completes counts as :info. The :time, in
// nanoseconds, only tells stale elements. The history of a counter, a register, a queue
// or another standard workload is an error that names the workload.
//
// If any read has :final? or :final, or is a :final-read, the marked reads are the final
// ones. Otherwise, as always in history.txt, a read is final if
//
//   - it is the last operation of its process on that set, and began after the last update; and
//   - neither a crash of its process nor an entry of the nemesis came between it and the
//     set's last read.
//
// A process crashes when an operation ends in :info; Jepsen then goes on under a new
// process number. The report says how many final reads failed, and how many clients
// crashed in place of an unmarked one. It lists up to 100 anomalies of each kind, and the
// first 1,000 over all keys, and counts them all.
//
// The report also lists two kinds of element as Jepsen's set-full checker does. Neither is
// an anomaly, and elements that may have been removed are left out. Call an element known
// once its add is acknowledged or a read has it.
//
//   - An element is never-read if the last read to begin lacks it, but it was not known by
//     then. Its add may have failed.
//   - It is stale if the last read has it, but a read that began a millisecond or more after
//     it was known does not. Without :time, any read that began after it was known counts.
//
// # Eventual
//
// A remove is known to have seen an add if the same process made that add, or read the
// element when no other add could have put it there. This takes each process to stay with
// one replica.
//
// Two cases pass, and are counted among the report's assumptions. If one process adds,
// another then removes, and the element stays, the remove may not have seen the add. If a
// remove is followed by an add and the element is gone, removes may win, as they do for good
// in a two-phase set. If final reads differ and an update may have taken effect between
// them, there is no verdict.
//
// Jepsen has two checkers for sets, and neither knows removes. Its set judges the last read
// to complete. Its set-full, which Maelstrom uses, calls an element lost if the last read to
// begin lacks it. [Eventual] fails these histories, which at least one of them does not:
//
//   - A final read lacks an element that the last read has, so that replica did not
//     converge. Both call it valid.
//   - A read has an element that nobody added. Only set objects, and only in the last read.
//   - Reads have an element whose add ended in :fail, which promises that it had no effect.
//     Both call it valid.
//   - A read shows that an add which ended in :info took effect, and the final reads lack
//     it. Only set-full objects.
//   - The final read gives nil after an acknowledged add. Many encoders write an empty list
//     so. It is unknown to set, and invalid to set-full.
//
// It gives no verdict on these:
//
//   - No add was acknowledged or seen, so nothing was checked. It is valid to set, and
//     unknown to set-full.
//   - No final read succeeded. Both judge by the last read, which may be stale.
//   - The last read lacks an element but is not final, and the final reads have it. Both
//     call it invalid, although that replica may have caught up since.
//
// And it passes a history whose last, marked final read lacks an element whose add ended
// after that read began. The read may have come first. Only set calls that invalid.
//
// # Linearizable
//
// The set starts empty, and every add and remove is allowed in every state. Porcupine may
// keep a state for every step, so each search gets as many steps as are sure to fit in the
// memory that the history leaves. Reads are first taken whole. If the steps run out, each
// element is searched by itself. A failure found that way is still real, but a pass then
// says that the atomicity of reads was not checked. If the steps run out again, there is no
// verdict. Porcupine's page is drawn for a failure and for a pass with whole reads, unless
// the search has more than 10,000 operations.
//
// # Elements
//
// Both formats may have a byte-order mark, UTF-16, CRLF or CR line ends, blank lines and
// extra fields. A field given twice is an error.
//
//   - Numbers are exact. In JSON, 1, 1.0 and 1e0 are one element; in EDN, 1 and 1.0 are two.
//   - 1 and "1" are two elements, so a read that gives "1" for 1 has an unexpected element
//     and lacks the real one. Updates of both in a causal log are an error that names both
//     lines, since replicas may log one element in two ways.
//   - A read of null or nil is the empty set. An element twice in one read counts once, and
//     the report says so.
//   - A map, a list, nil or invalid Unicode among a read's elements is an element that nobody
//     added. So is a Jepsen read that gives no list, in a history where others do.
//   - A list, a map or invalid Unicode as an update's element is an error.
//
// # Limits
//
// A file has at most 16 GiB and 20,000,000 entries, and a causal log 1,024 replicas. An
// entry has at most 16 MiB and 100 levels of nesting. A number has at most 1,000 digits, and
// an exponent of 400.
//
// An audit counts what it must keep as it reads, and stops with the line once that exceeds
// [Options.Memory], before any check begins. The default holds about 5,000,000 lines of a
// causal log, or 1,500,000 if each names a new element. Each count in a clock that shows a
// merge costs more, and a read costs only its difference from the replica's previous one. It
// holds about 3,700,000 entries of a Jepsen history, or 1,700,000 if each operation adds a new
// element. Each key, and each element of each read, costs more. The command also gives
// [runtime/debug.SetMemoryLimit] three quarters of that memory.
//
// Time grows in proportion to the file under [Eventual], under the built-in specifications,
// and under any that sets LatestSuffice. Any other is given all of an element's updates with
// whole clocks, and is stopped when those do not fit. Its time grows with the square of one
// element's updates, or faster if its Present is not linear.
package audit
