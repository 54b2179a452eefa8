package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The tests of widen run translated kernels under qemu. These are about what is left out, and what is refused.

// TestMain lets a test run this binary as the command, since a refusal ends the process.
func TestMain(m *testing.M) {
	if os.Getenv("RUN_AS_NEON") != "" {
		main()
		return
	}
	m.Run()
}

// translated runs the command on a function whose lines are separated by semicolons. It returns the
// result in the same form, or what the command printed if it failed.
func translated(t *testing.T, name, code string) (text string, ok bool) {
	source := "TEXT ·f(SB), NOSPLIT, $8-9\n"
	for line := range strings.SplitSeq(code, "; ") {
		if !strings.HasSuffix(line, ":") {
			source += "\t"
		}
		source += line + "\n"
	}
	directory := t.TempDir()
	if err := os.WriteFile(filepath.Join(directory, name), []byte(source), 0o666); err != nil {
		t.Fatal(err)
	}
	command := exec.CommandContext(t.Context(), os.Args[0], filepath.Join(directory, name))
	command.Env = append(os.Environ(), "RUN_AS_NEON=1")
	message, failure := command.CombinedOutput()
	result, err := os.ReadFile(filepath.Join(directory, "f_arm64.s"))
	if (err == nil) != (failure == nil) {
		t.Fatalf("the command ended with %v, but reading its result with %v", failure, err)
	}
	if failure != nil {
		return string(message), false
	}
	_, body, _ := strings.Cut(string(result), "TEXT ·f(SB), NOSPLIT, $0-9\n")
	lines := strings.FieldsFunc(body, func(r rune) bool { return r == '\n' || r == '\t' })
	return strings.Join(lines, "; "), true
}

func TestTranslations(t *testing.T) {
	cases := []struct{ name, amd64, arm64 string }{
		{
			"the branch for AVX-512 is left out",
			"MOVB wide+8(FP), AL; TESTB AL, AL; JZ narrow; VADDPD Z0, Z0, Z0; RET; narrow:; VZEROUPPER; RET",
			"MOVBU wide+8(FP), R0; CMP $0, R0; B narrow; narrow:; RET",
		},
		{
			"a comparison has its operands the other way round",
			"top:; CMPQ AX, $+3; JL top; RET",
			"top:; CMP $+3, R0; BLT top; RET",
		},
		{
			"an address with an index is computed first",
			"VMOVUPD 32(BX)(CX*8), Y1; RET",
			"ADD R2<<3, R1, R19; FLDPQ 32(R19), (F2, F3); RET",
		},
		{
			"one half of a broadcast serves for both",
			"VBROADCASTSD (AX), Y1; VMOVUPD Y1, (BX); RET",
			"VLD1R (R0), [V2.D2]; FSTPQ (F2, F2), 0(R1); RET",
		},
		{
			"before a label, only the broadcasts that are still needed get their other half",
			"VBROADCASTSD (AX), Y1; VBROADCASTSD (AX), Y2; next:; VMOVUPD Y1, (BX); RET",
			"VLD1R (R0), [V2.D2]; VLD1R (R0), [V4.D2]; VMOV V2.B16, V3.B16; next:; FSTPQ (F2, F3), 0(R1); RET",
		},
		{
			"an operand in memory avoids a register that the loop's next turn reads",
			"top:; VPADDQ Y0, Y1, Y1; VPADDD (AX), Y1, Y1; JG top; RET",
			"top:; VADD V1.D2, V3.D2, V3.D2; VADD V0.D2, V2.D2, V2.D2; " +
				"FLDPQ 0(R0), (F4, F5); VADD V5.S4, V3.S4, V3.S4; VADD V4.S4, V2.S4, V2.S4; BGT top; RET",
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if got, _ := translated(t, "f_amd64.s", c.amd64); got != c.arm64 {
				t.Errorf("got\n%s, want\n%s", got, c.arm64)
			}
		})
	}
}

func TestWhatNeonCannotTranslateIsRefused(t *testing.T) {
	const allLive = "VADDPD Y0, Y1, Y0; VADDPD Y2, Y3, Y0; VADDPD Y4, Y5, Y0; VADDPD Y6, Y7, Y0; " +
		"VADDPD Y8, Y9, Y0; VADDPD Y10, Y11, Y0; VADDPD Y12, Y13, Y0; VADDPD Y14, Y15, Y0"
	cases := []struct{ name, file, amd64, want string }{
		{"a file of another name", "f.s", "RET", "does not end in _amd64.s"},
		{"an unknown instruction on integers", "f_amd64.s", "NEGQ AX; RET", "no NEON form of NEGQ AX"},
		{"an unknown jump", "f_amd64.s", "top:; JHI top; RET", "no NEON form of JHI top"},
		{"an unknown instruction on vectors", "f_amd64.s", "VRCPPS Y0, Y1; RET", "no NEON form of VRCPPS Y0, Y1"},
		{"an unknown store", "f_amd64.s", "VMOVNTPD Y0, (AX); RET", "no NEON form of VMOVNTPD Y0, (AX)"},
		{"another comparison", "f_amd64.s", "VCMPPD $0x02, Y0, Y1, Y2; RET", "no NEON form of VCMPPD $0x02"},
		{"another permutation", "f_amd64.s", "VPERM2F128 $0x21, Y0, Y1, Y2; RET", "no NEON form of VPERM2F128 $0x21"},
		{"an address with an offset and an index", "f_amd64.s", "LEAQ 8(AX)(BX*1), CX; RET", "no NEON form of LEAQ"},
		{"AVX-512 outside its branch", "f_amd64.s", "VADDPD Z0, Z1, Z2; RET", "no NEON form of VADDPD Z0, Z1, Z2"},
		{"an operand in memory and no free register", "f_amd64.s", "VADDPD (AX), Y0, Y0; " + allLive + "; RET", "no register is free for VADDPD (AX), Y0, Y0"},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			if got, ok := translated(t, c.file, c.amd64); ok || !strings.Contains(got, c.want) {
				t.Errorf("got %q, want a failure with %q", got, c.want)
			}
		})
	}
}
