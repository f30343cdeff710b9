// Yjs's own types. The argument picks one; after it, "delta" exchanges updates as well as states.
import { serve } from 'crdtcheck'
import * as Y from 'yjs'
import { richText } from './rich-text.js'
import { open, yjsDoc } from './yjs-doc.js'

const style = process.argv[3]

const { edit, ...rich } = richText({
  runs: (doc) => doc.getText().toDelta(),
  insert: (doc, index, text) => doc.getText().insert(index, text),
  delete: (doc, index) => doc.getText().delete(index, 1),
  format: (doc, start, end, bold) => doc.getText().format(start, end - start, { bold: bold || null })
})
const typed = open(0)
typed.getText().insert(0, 'abc')

serve({
  map: {
    ...yjsDoc((doc, { op, path: [key], value }) => op === 'write' ? doc.getMap().set(key, value) : doc.getMap().delete(key), style),
    name: 'Yjs Y.Map',
    spec: 'lww-map',
    value: (doc) => new Map(doc.getMap())
  },
  text: {
    ...yjsDoc((doc, { op, index, value }) => op === 'insert' ? doc.getText('text').insert(index, value) : doc.getText('text').delete(index, 1), style),
    name: 'Yjs Y.Text',
    spec: 'strong-list',
    value: (doc) => doc.getText('text').toString()
  },
  array: {
    ...yjsDoc((doc, { op, index, value }) => op === 'insert' ? doc.getArray().insert(index, [value]) : doc.getArray().delete(index), style),
    name: 'Yjs Y.Array',
    spec: 'strong-list',
    value: (doc) => doc.getArray().toArray()
  },
  xml: {
    ...yjsDoc((doc, { op, index, value }) => op === 'insert' ? doc.getXmlFragment().insert(index, [new Y.XmlElement(value)]) : doc.getXmlFragment().delete(index), style),
    name: 'Yjs Y.XmlFragment',
    spec: 'strong-list',
    value: (doc) => doc.getXmlFragment().toArray().map((/** @type {any} */ { nodeName }) => nodeName)
  },
  'rich-text': { ...yjsDoc(edit, style), ...rich, name: 'Yjs formatted Y.Text', create: (replica) => open(replica + 1, Y.encodeStateAsUpdate(typed)) }
})
