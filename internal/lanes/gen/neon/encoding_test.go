package main

import (
	"encoding/binary"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"
)

func TestEveryEncodedInstructionDisassemblesToItsComment(t *testing.T) {
	assembly, err := os.ReadFile("../../kernels_arm64.s")
	if err != nil {
		t.Fatal(err)
	}
	lines := regexp.MustCompile(`WORD \$0x([0-9a-f]{8}) // (.*)`).FindAllStringSubmatch(string(assembly), -1)
	if words := strings.Count(string(assembly), "WORD"); len(lines) != words {
		t.Errorf("%d of %d words have a comment", len(lines), words)
	}
	seen := map[string]bool{}
	for _, line := range lines {
		word, _ := strconv.ParseUint(line[1], 16, 32)
		instruction, err := arm64asm.Decode(binary.LittleEndian.AppendUint32(nil, uint32(word)))
		if err != nil {
			t.Fatalf("%s: %v", line[0], err)
		}
		if got := arm64asm.GNUSyntax(instruction); got != line[2] {
			t.Errorf("%s is %s", line[0], got)
		}
		seen[strings.Fields(line[2])[0]] = true
	}
	for mnemonic := range opcodes {
		if !seen[mnemonic] {
			t.Errorf("no kernel has %s", mnemonic)
		}
	}
}
