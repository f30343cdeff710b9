#!/usr/bin/env node
// The crdtcheck command.
import { spawn } from 'node:child_process'
import { constants } from 'node:os'
import { cannotStart, findBinary } from './binary.js'

/** @type {(error: any) => never} */
function fail (error) {
  console.error(`crdtcheck: ${error.message}`)
  process.exit(2)
}

try {
  const binary = findBinary()
  const checker = spawn(binary, process.argv.slice(2), { stdio: 'inherit' })
  checker.on('error', (error) => fail(cannotStart(binary, error)))
  checker.on('exit', (code, signal) => process.exit(code ?? 128 + constants.signals[signal ?? 'SIGKILL']))
  // A terminal sends Ctrl-C to the checker too, and a second one would cut its report short.
  process.on('SIGINT', () => process.stdin.isTTY || checker.kill('SIGINT'))
  for (const signal of /** @type {const} */ (['SIGTERM', 'SIGHUP'])) process.on(signal, () => checker.kill(signal))
} catch (error) {
  fail(error)
}
