"use strict";

/* exported diff */

/** @typedef {{text: string, changed: boolean}} Piece */

/**
 * Splits two descriptions of a state into words, and marks those that the
 * other lacks, by a longest common subsequence.
 * @param {string} before
 * @param {string} after
 * @returns {{before: Piece[], after: Piece[]}}
 */
function diff(before, after) {
  /** @type {(text: string) => Piece[]} */
  const split = (text) =>
    (text.match(/[\p{L}\p{N}\p{M}_.]+|[^]/gu) ?? []).map((word) => ({ text: word, changed: false }));
  const pieces = { before: split(before), after: split(after) };
  let start = 0;
  let end = 0;
  const shorter = Math.min(pieces.before.length, pieces.after.length);
  while (start < shorter && pieces.before[start].text === pieces.after[start].text) start++;
  while (start + end < shorter && pieces.before.at(-1 - end)?.text === pieces.after.at(-1 - end)?.text) end++;
  const a = pieces.before.slice(start, pieces.before.length - end);
  const b = pieces.after.slice(start, pieces.after.length - end);
  for (const piece of [...a, ...b]) piece.changed = true;

  // Past this size the whole middle counts as changed, which keeps stepping quick.
  const mostCells = 4_000_000;
  if (a.length * b.length <= mostCells) unmarkCommon(a, b);
  return pieces;
}

/**
 * @param {Piece[]} a
 * @param {Piece[]} b
 */
function unmarkCommon(a, b) {
  const common = Array.from({ length: a.length + 1 }, () => new Uint16Array(b.length + 1));
  for (let i = a.length - 1; i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--) {
      common[i][j] = a[i].text === b[j].text ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
    }
  }
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    if (a[i].text === b[j].text) a[i++].changed = b[j++].changed = false;
    else if (common[i + 1][j] >= common[i][j + 1]) i++;
    else j++;
  }
}
