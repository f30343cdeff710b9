package adapter

import (
	"errors"
	"fmt"
	"strings"
)

// splitWords applies the quoting rules of a POSIX shell. go-shellwords does
// not fit: it turns \n into a line break and drops the backslashes of "C:\set".
func splitWords(line string) ([]string, error) {
	var (
		words   []string
		word    []byte
		started bool // an empty pair of quotes is a word too
		quote   byte
	)
	for i := 0; i < len(line); i++ {
		c := line[i]
		switch {
		case quote != 0 && c == quote:
			quote = 0
		case c == '\\' && quote != '\'':
			if i++; i == len(line) {
				return nil, errors.New("it ends in a backslash")
			}
			if line[i] == '\n' {
				continue
			}
			if quote == '"' && strings.IndexByte("$`\"\\", line[i]) < 0 {
				word = append(word, c)
			}
			word, started = append(word, line[i]), true
		case quote != 0:
			word = append(word, c)
		case c == '\'' || c == '"':
			quote, started = c, true
		case c == ' ' || c == '\t' || c == '\n':
			if started {
				words, word, started = append(words, string(word)), word[:0], false
			}
		case strings.IndexByte("|&;<>()`", c) >= 0:
			return nil, fmt.Errorf("no shell is used, so the unquoted %c cannot work; quote it, or write sh -c '...'", c)
		default:
			word, started = append(word, c), true
		}
	}
	if quote != 0 {
		return nil, fmt.Errorf("a %c quote is not closed", quote)
	}
	if started {
		words = append(words, string(word))
	}
	return words, nil
}
