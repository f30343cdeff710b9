// Where the checker itself is.
import { existsSync, realpathSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Misuse } from './errors.js'

/** @type {(path: string) => string} */
const here = (path) => fileURLToPath(new URL(path, import.meta.url))

/** @returns {string} */
export function findBinary () {
  const { CRDTCHECK_BINARY: chosen, PATH = '' } = process.env
  if (chosen) return chosen
  const windows = process.platform === 'win32'
  const platform = `${windows ? 'windows' : process.platform}-${process.arch === 'x64' ? 'amd64' : process.arch}`
  const suffix = windows ? '.exe' : ''
  // The command that a package manager puts on the PATH is this package's launcher, which would start itself for ever.
  const onPath = PATH.split(delimiter).filter((folder) => folder && !folder.includes('node_modules')).map((folder) => join(folder, `crdtcheck${suffix}`))
  const found = [here(`../bin/crdtcheck-${platform}${suffix}`), ...onPath].find((path) => existsSync(path) && !realpathSync(path).endsWith('launcher.js'))
  if (found) return found
  throw new Misuse(`this package has no crdtcheck binary for ${platform}, and none is on the PATH. ` +
    'Build one with "go build ./cmd/crdtcheck" in a clone, and set CRDTCHECK_BINARY to its path')
}

/** @type {(binary: string, cause: Error) => Misuse} */
export const cannotStart = (binary, cause) => new Misuse(`cannot run the crdtcheck binary ${binary} (${cause.message}). CRDTCHECK_BINARY may name another`)
