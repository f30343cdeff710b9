import { spawn } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Session } from '../src/session.js'
import { Subject } from '../src/subject.js'

export function scratch (t) {
  const folder = mkdtempSync(join(tmpdir(), 'crdtcheck-'))
  t.after(() => rmSync(folder, { recursive: true }))
  return folder
}

/** A folder with these files, in which the kit is installed. */
export function project (t, files) {
  const folder = scratch(t)
  mkdirSync(join(folder, 'node_modules'))
  symlinkSync(fileURLToPath(new URL('..', import.meta.url)), join(folder, 'node_modules', 'crdtcheck'))
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text)
  return folder
}

/** Starts a command in a process group of its own. `ended` gives its exit code and all its output. */
export function start (cwd, [command, ...args], env = {}) {
  const child = spawn(command, args, { cwd, detached: true, env: { ...process.env, NODE_TEST_CONTEXT: undefined, NO_COLOR: '1', ...env } })
  child.output = ''
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => { child.output += text })
  child.ended = new Promise((resolve) => child.on('close', (code) => resolve({ code, output: child.output })))
  return child
}

/** A function that sends requests to one session, and gives the last answer. */
export function sessionOn (type) {
  const session = new Session(new Subject(type))
  return async (...requests) => {
    let answer
    for (const request of requests) answer = await session.answer(JSON.stringify(request))
    return JSON.parse(answer)
  }
}

export const counter = {
  spec: 'grow-counter',
  create: (id) => ({ id, counts: [0, 0, 0] }),
  update: ({ id, counts }) => counts[id]++,
  merge: ({ counts }, from) => from.counts.forEach((count, id) => { counts[id] = Math.max(count, counts[id]) }),
  value: ({ counts }) => counts[0] + counts[1] + counts[2]
}
