package entry

import (
	"math/big"
	"regexp"
	"slices"
	"strconv"
)

// The limits keep 1e999999999, or a megabyte of digits, from stalling an audit.
const maxExponent, maxDigits = 400, 1000

// decimal ends with the N or M by which EDN marks a big number.
var decimal = regexp.MustCompile(`^([-+]?(?:0|[1-9][0-9]*)(?:\.[0-9]*)?(?:[eE]([-+]?[0-9]+))?)[NM]?$`)

// exact gives the one spelling that all spellings of a number share.
func exact(number []byte) ([]byte, bool) {
	plain := !slices.ContainsFunc(number, func(c byte) bool { return !isDigit(c) })
	if len(number) > maxDigits {
		return nil, false
	}
	if plain && (number[0] != '0' || len(number) == 1) {
		return number, true
	}
	parts := decimal.FindSubmatch(number)
	if parts == nil {
		return nil, false
	}
	if len(parts[2]) > 0 {
		if exponent, err := strconv.Atoi(string(parts[2])); err != nil || exponent > maxExponent || exponent < -maxExponent {
			return nil, false
		}
	}
	value, ok := new(big.Rat).SetString(string(parts[1]))
	if !ok {
		return nil, false
	}
	places, _ := value.FloatPrec()
	return []byte(value.FloatString(places)), true
}
