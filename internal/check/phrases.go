package check

import (
	"fmt"
	"strings"
)

// Counted returns a number with its noun, as in "1 block" and "2 blocks".
func Counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Spans lists rising numbers, as in "0, 3-7, 12".
func Spans(numbers []int) string {
	var parts []string
	for len(numbers) > 0 {
		run := 1
		for run < len(numbers) && numbers[run] == numbers[0]+run {
			run++
		}
		part := fmt.Sprint(numbers[0])
		if run > 1 {
			part += fmt.Sprint("-", numbers[run-1])
		}
		parts = append(parts, part)
		numbers = numbers[run:]
	}
	return strings.Join(parts, ", ")
}
