package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/onebit-mimo/onebit/detect"
)

// warnings returns what the user should know before trusting the bits.
func (s *summary) warnings() (warnings []string) {
	if s.misfits != nil {
		text := fmt.Sprintf("%d of %s do not fit, and their bits may be wrong whatever their LLRs say: %s", len(s.misfits), counted(s.blocks, "block"), spans(s.misfits))
		if 2*len(s.misfits) > s.blocks {
			text += ". Nor can the carriers and the verdicts on the board be trusted. " + s.detector.advice()
		}
		warnings = append(warnings, text)
	}

	for user, blocks := range s.undecoded {
		if blocks != nil && s.decoded() > 0 {
			warnings = append(warnings, fmt.Sprintf("user %d is not decoded in these blocks: %s", user, spans(blocks)))
		}
	}
	if s.decoded() == 0 {
		warnings = append(warnings, "no codeword was decoded; check -code-rate, -constellation and -interleaver, and that the transmitters do not scramble")
	}

	const unrelated, working = 0.3, 0.1 // a BER of bits that have little to do with those sent, and one of a link that works
	if s.measuredBER() > unrelated && s.predictedBER() < working && s.decoded() > 0 {
		warnings = append(warnings, "far more bits are wrong than their LLRs predict; check that -sent has the order of -bits, with its last axis fastest")
	}
	if deaf := s.deafAntennas(); deaf != nil {
		warnings = append(warnings, "these antennas receive under a tenth of the median one's power, from a deep fade or from being unplugged: "+spans(deaf))
	}
	return warnings
}

func (s *summary) deafAntennas() (antennas []int) {
	const faint = 0.1
	median := slices.Sorted(slices.Values(s.reception))[len(s.reception)/2]
	for antenna, power := range s.reception {
		if power < faint*median {
			antennas = append(antennas, antenna)
		}
	}
	return antennas
}

// boardWarnings returns other explanations for verdicts that fall on much of the board.
func (c *config) boardWarnings(numbers map[detect.Verdict][]int, adcs, comparators int) (warnings []string) {
	if 4*len(numbers[detect.Miswired]) > adcs+comparators {
		warnings = append(warnings, "so many miswired outputs suggest another cause: check -network and the order of the outputs, and that packed bits have the lowest first")
	}
	firstComparator, _ := slices.BinarySearch(numbers[detect.Inverted], adcs)
	if c.knownChannel() && 2*len(numbers[detect.Inverted][firstComparator:]) > comparators {
		warnings = append(warnings, "most comparators are taken for inverted; if it is the ADCs that are, which looks the same, then every symbol is negated")
	}
	return warnings
}

// counted returns a number with its noun, as in "1 block" and "2 blocks".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// spans lists rising numbers, as in "0, 3-7, 12".
func spans(numbers []int) string {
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
