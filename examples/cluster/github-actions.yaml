# A search in 8 shards as a matrix. Copy it to .github/workflows/.
name: crdtcheck
on: [push]

jobs:
  # One binary for all: combine refuses shards of different builds.
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with: {go-version-file: go.mod}
      - run: go build -o crdtcheck github.com/crdtcheck/crdtcheck/cmd/crdtcheck
      - uses: actions/upload-artifact@v4
        with: {name: binary, path: crdtcheck}

  shard:
    needs: build
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        shard: [0, 1, 2, 3, 4, 5, 6, 7]
    steps:
      - uses: actions/download-artifact@v4
        with: {name: binary}
      - run: |
          chmod +x crdtcheck
          ./crdtcheck check corrected-state --replicas 3 --ops 9 --elements 1 --timeout 5h \
            --shard ${{ matrix.shard }}/${{ strategy.job-total }} --out out
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: shard-${{ matrix.shard }}
          path: out
          overwrite: true

  verdict:
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    steps:
      - uses: actions/download-artifact@v4
      - run: |
          chmod +x binary/crdtcheck
          binary/crdtcheck combine shard-*/report.json
