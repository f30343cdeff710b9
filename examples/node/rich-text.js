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
  /** @type {(state: unknown) => string} Bold letters are read as capitals, so where a run ends does not count. */
  const value = (state) => editor.runs(state).map(({ insert, attributes }) => attributes?.bold ? insert.toUpperCase() : insert).join('')
  /** @type {import('crdtcheck').Type['update']} */
  function edit (state, { op, args, replica }) {
    const [start, end = op === 'delete' ? start + 1 : start] = args.map(Number)
    const before = value(state)
    if (end > before.length) return REFUSED
    if (op === 'insert') editor.insert(state, start, 'xyzwvutsrqponmlk'[replica])
    else if (op === 'delete') editor.delete(state, start)
    else editor.format(state, start, end, op === 'bold')
    const after = value(state)
    if (!after.startsWith(before.slice(0, start)) || !after.endsWith(before.slice(end))) throw new Error(`it changed other letters: ${before} became ${after}`)
  }
  return { updates: ['bold 0 2', 'bold 1 3', 'plain 1 2', 'insert 2', 'delete 1'], edit, value }
}
