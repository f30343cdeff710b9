// Yjs's own types. The argument picks one: map or text.
import { chosen, serve } from './serve.js'
import { yjsDoc } from './yjs-doc.js'

/** @type {Record<string, import('./serve.js').Adapter<import('yjs').Doc>>} */
const types = {
  map: {
    ...yjsDoc,
    name: 'Yjs Y.Map',
    spec: 'lww-map',
    update: (doc, { op, path: [key], value }) => op === 'write' ? doc.getMap().set(key, value) : doc.getMap().delete(key),
    value: (doc) => Object.fromEntries(doc.getMap())
  },
  text: {
    ...yjsDoc,
    name: 'Yjs Y.Text',
    spec: 'strong-list',
    update: (doc, { op, index, value }) => op === 'insert' ? doc.getText('text').insert(index, value) : doc.getText('text').delete(index, 1),
    value: (doc) => doc.getText('text').toString()
  }
}

serve(chosen(types))
