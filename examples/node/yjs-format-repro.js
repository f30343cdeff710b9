// Without the checker: in a loaded document, deleting one letter makes another bold.
import assert from 'node:assert/strict'
import * as Y from 'yjs'

const doc = new Y.Doc()
doc.getText().insert(0, 'abc')
doc.getText().format(0, 2, { bold: true })
const loaded = new Y.Doc()
Y.applyUpdate(loaded, Y.encodeStateAsUpdate(doc))

for (const each of [doc, loaded]) each.getText().delete(1, 1)
assert.deepEqual(doc.getText().toDelta(), [{ insert: 'a', attributes: { bold: true } }, { insert: 'c' }])
assert.deepEqual(loaded.getText().toDelta(), [{ insert: 'ac', attributes: { bold: true } }])
console.log('a and b were bold; after loading, deleting b made c bold')
