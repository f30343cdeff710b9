//go:build !linux

package cli

func addressesAreFree() bool { return true }

func useHugePages(int64) {}
