package adapter

import "github.com/crdtcheck/crdtcheck/impls"

// runExporting makes each merge an export and an import. An import must wait for its state,
// so the calls go in stretches: first the exports of a stretch's merges, then the stretch.
func (s *session) runExporting(calls []impls.Call) error {
	for len(calls) > 0 {
		end, exports := stretch(calls)
		if err := s.send(exports); err != nil {
			return err
		}
		sent, from := make([]impls.Call, 0, end), make([]int, 0, end)
		for i, call := range calls[:end] {
			if call.Do == impls.DoMerge {
				export := exports[0]
				if exports = exports[1:]; export.Err != nil {
					calls[i].Err = export.Err
					continue
				}
				call.Do, call.Message = impls.DoImport, export.Message
			}
			sent, from = append(sent, call), append(from, i)
		}
		if err := s.send(sent); err != nil {
			return err
		}
		for n, i := range from {
			sent[n].Do = calls[i].Do
			calls[i] = sent[n]
		}
		calls = calls[end:]
	}
	return nil
}

// stretch ends before the first merge whose source an earlier call of the stretch has touched.
func stretch(calls []impls.Call) (end int, exports []impls.Call) {
	touched := map[int]bool{}
	for ; end < len(calls); end++ {
		switch c := &calls[end]; {
		case c.Do == impls.DoMerge && touched[c.From]:
			return end, exports
		case c.Do == impls.DoMerge:
			exports = append(exports, impls.Call{Do: impls.DoExport, Handle: c.From})
		case c.Do == impls.DoClone:
			touched[c.From] = true
		}
		touched[calls[end].Handle] = true
	}
	return end, exports
}
