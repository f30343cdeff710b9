// Rich text as a type of one's own: the same edits for every library, on a text that begins as "abc".
import { REFUSED } from 'crdtcheck'

/**
 * @typedef {object} Editor
 * @property {(state: any) => { insert?: any, attributes?: any }[]} runs the text, as a Quill delta
 * @property {(state: any, index: number, text: string) => unknown} insert
 * @property {(state: any, index: number) => unknown} delete
 * @property {(state: any, start: number, end: number, bold: boolean) => unknown} format
 */

/** @type {(editor: Editor) => { edit: import('crdtcheck').Type['update'], updates: string[], value: (state: any) => string }} */
export function richText (editor) {
  // Bold letters are read as capitals, so where one run ends and the next begins does not count.
  const value = (state) => editor.runs(state).map(({ insert, attributes }) => attributes?.bold ? insert.toUpperCase() : insert).join('')
  return {
    updates: ['bold 0 2', 'bold 1 3', 'plain 1 2', 'insert 2', 'delete 1'],
    value,
    edit (state, { op, args, replica }) {
      const [start, end = op === 'delete' ? start + 1 : start] = args.map(Number)
      if (end > value(state).length) return REFUSED
      if (op === 'insert') return editor.insert(state, start, 'xyzwvutsrqponmlk'[replica])
      return op === 'delete' ? editor.delete(state, start) : editor.format(state, start, end, op === 'bold')
    }
  }
}
