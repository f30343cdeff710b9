// The nodes of json-joy's JSON CRDT. The argument picks one.
import { REFUSED, serve } from 'crdtcheck'
import { Patch, s } from 'json-joy/lib/json-crdt/index.js'
import { ModelWithExt, ext } from 'json-joy/lib/json-crdt-extensions/index.js'
import { richText } from './rich-text.js'

/** @import { Type } from 'crdtcheck' */

const firstSession = 100_000 // low ids are reserved

/**
 * @param {string} name
 * @param {any} schema
 * @param {Type['update']} edit gets the document's API, in which the node is "it"
 * @returns {Type}
 */
const node = (name, schema, edit) => ({
  name: `json-joy ${name}`,
  create (replica) {
    const model = ModelWithExt.create(s.obj({ it: schema }), firstSession + replica)
    model.api.flush() // every replica makes the schema for itself
    return model
  },
  update (model, update) {
    if (edit(model.api, update) === REFUSED) return REFUSED
    const patch = model.api.flush()
    return patch.ops.length ? patch.toBinary() : null
  },
  deliver: (model, patch) => patch && model.applyPatch(Patch.fromBinary(patch)),
  tolerates: ['causal', 'duplicates'],
  // The encoding leaves out the clocks of sessions that have nothing left in the document.
  dump: (model) => [model.toBinary(), String(model.clock)],
  restart: (model) => ModelWithExt.load(model.toBinary(), model.clock.sid),
  value: (model) => model.view().it
})

/** @type {(model: any, index: number, change: object) => void} */
const applyAt = (model, index, change) => model.api.in('/it').asExt(ext.quill).apply(index ? [{ retain: index }, change] : [change])

const { edit, ...rich } = richText({
  runs: (model) => model.view().it,
  insert: (model, index, insert) => applyAt(model, index, { insert }),
  delete: (model, index) => applyAt(model, index, { delete: 1 }),
  format: (model, start, end, bold) => applyAt(model, start, { retain: end - start, attributes: { bold: bold || null } })
})

serve({
  quill: { ...node('quill', ext.quill.new('abc'), (api, update) => edit(api.model, update)), ...rich },
  val: { ...node('val', s.val(s.con(null)), (api, { value }) => api.val('/it').set(s.con(value))), spec: 'register' },
  obj: {
    ...node('obj', s.obj({}), (api, { op, path: [key], value }) => op === 'write' ? api.obj('/it').set({ [key]: s.con(value) }) : api.obj('/it').del([key])),
    spec: 'lww-map'
  },
  vec: {
    ...node('vec', s.vec(), (api, { args: [index], tag }) => api.vec('/it').set([[Number(index), s.con(tag)]])),
    updates: ['set 0', 'set 1', 'set 2']
  },
  str: { ...node('str', s.str(''), (api, { op, index, value }) => op === 'insert' ? api.str('/it').ins(index, value) : api.str('/it').del(index, 1)), spec: 'strong-list' },
  arr: { ...node('arr', s.arr([]), (api, { op, index, value }) => op === 'insert' ? api.arr('/it').ins(index, [s.con(value)]) : api.arr('/it').del(index, 1)), spec: 'strong-list' },
  // Each letter is two bytes.
  bin: {
    ...node('bin', s.bin(new Uint8Array()), (api, { op, index, value }) =>
      op === 'insert' ? api.bin('/it').ins(2 * index, new Uint8Array(Buffer.from(value, 'utf16le'))) : api.bin('/it').del(2 * index, 2)),
    spec: 'strong-list',
    value: (model) => Buffer.from(model.view().it).toString('utf16le')
  },
  cnt: { ...node('cnt', ext.cnt.new(), (api, { op }) => api.in('/it').asExt(ext.cnt).inc(op === 'increment' ? 1 : -1)), spec: 'counter' },
  mval: { ...node('mval', ext.mval.new(undefined), (api, { value }) => api.in('/it').asExt(ext.mval).set(value)), spec: 'multi-value' }
})
