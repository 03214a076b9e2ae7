package main

import (
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"simband": main}) }

// TestScripts drives the command as a process, through testdata/*.txtar.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// status N ARGS... runs simband and expects that exit status.
			"status": func(ts *testscript.TestScript, _ bool, args []string) {
				got := "0"
				if err := ts.Exec("simband", args[1:]...); err != nil {
					got = strings.TrimPrefix(err.Error(), "exit status ")
				}
				if got != args[0] {
					ts.Fatalf("the exit status is %s, want %s", got, args[0])
				}
			},
			// write FILE TEXT writes TEXT, with Go's escapes.
			"write": func(ts *testscript.TestScript, _ bool, args []string) {
				text, err := strconv.Unquote(`"` + strings.ReplaceAll(args[1], `"`, `\"`) + `"`)
				ts.Check(err)
				ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(text), 0o644))
			},
			// same FILE1 FILE2 expects equal bytes.
			"same": func(ts *testscript.TestScript, _ bool, args []string) {
				if ts.ReadFile(args[0]) != ts.ReadFile(args[1]) {
					ts.Fatalf("%s and %s differ", args[0], args[1])
				}
			},
			// files DIR N expects N entries in a directory.
			"files": func(ts *testscript.TestScript, _ bool, args []string) {
				entries, err := os.ReadDir(ts.MkAbs(args[0]))
				ts.Check(err)
				if strconv.Itoa(len(entries)) != args[1] {
					ts.Fatalf("%s has %v", args[0], entries)
				}
			},
		},
	})
}
