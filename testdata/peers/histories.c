/* Counts the histories of one element, sharing no code with crdtcheck.
 * It is the source of the counts that `compare` expects. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_OPS = 12, MAX_REPLICAS = 5 };
enum kind { ADD, REMOVE, REMOVE_WINS };
typedef unsigned set; /* of updates, one bit each */

static int replicas, ops;
static bool has_remove_wins, removes_absent;
static enum kind kind[MAX_OPS];
static set past[MAX_OPS], own[MAX_REPLICAS];
static set cuts[1 << MAX_OPS]; /* the causally closed sets, the empty one first */
static bool present[1 << MAX_OPS]; /* by index in cuts */

static bool oracle(set cut, int n) {
  for (int a = 0; a < n; a++) {
    bool alive = cut >> a & 1 && kind[a] == ADD;
    for (int b = 0; b < n && alive; b++) {
      if (cut >> b & 1 && kind[b] == REMOVE) alive = !(past[b] >> a & 1);
      if (cut >> b & 1 && kind[b] == REMOVE_WINS) alive = past[a] >> b & 1;
    }
    if (alive) return true;
  }
  return false;
}

/* Counts a history of n updates and its extensions. Each is built in one
 * order only: its last update is the maximal one of the highest replica. */
static unsigned long long count(int n, int ncuts, set maximal) {
  unsigned long long total = 1;
  set higher = 0;
  for (int r = replicas - 1; r >= 0; higher |= own[r--]) {
    set needed = own[r] | (maximal & higher);
    for (int c = 0; c < ncuts; c++) {
      if (needed & ~cuts[c]) continue;
      for (enum kind k = ADD; k <= REMOVE_WINS; k++) {
        if (k == REMOVE ? !present[c] && !removes_absent : k == REMOVE_WINS && !has_remove_wins) continue;
        if (n + 1 == ops) {
          total++;
          continue;
        }
        kind[n] = k, past[n] = cuts[c];
        int grown = ncuts;
        for (int d = 0; d < ncuts; d++) {
          if (cuts[c] & ~cuts[d]) continue;
          cuts[grown] = cuts[d] | 1u << n;
          present[grown] = oracle(cuts[grown], n + 1);
          grown++;
        }
        own[r] ^= 1u << n;
        total += count(n + 1, grown, (maximal & ~cuts[c]) | 1u << n);
        own[r] ^= 1u << n;
      }
    }
  }
  return total;
}

int main(int argc, char **argv) {
  if (argc == 5) {
    replicas = atoi(argv[1]), ops = atoi(argv[2]);
    has_remove_wins = !strcmp(argv[3], "remove-add-wins");
    removes_absent = !strcmp(argv[4], "accept");
  }
  if (replicas < 1 || replicas > MAX_REPLICAS || ops < 1 || ops > MAX_OPS ||
      (!has_remove_wins && strcmp(argv[3], "add-wins")) || (!removes_absent && strcmp(argv[4], "refuse"))) {
    fputs("usage: histories R N remove-add-wins|add-wins refuse|accept   (R 1..5, N 1..12)\n", stderr);
    return 2;
  }
  printf("%llu\n", count(0, 1, 0));
}
