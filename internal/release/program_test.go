package release

import (
	"bufio"
	"flag"
	"io"
	"io/fs"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "github.com/fracdens/fracdens/internal/testkit"
)

var (
	binary = flag.String("binary", "", "the fracdens to look at, in the place of one built from this tree")
	record = flag.Bool("record", false, "write what is seen into testdata")
)

func TestMain(m *testing.M) {
	flag.Parse()
	folder := Must(os.MkdirTemp("", "fracdens-release"))
	if *binary == "" {
		*binary = filepath.Join(folder, "fracdens.exe")
		build := exec.Command("go", "build", "-o", *binary, Root("cmd/fracdens"))
		build.Stderr = os.Stderr
		Check(build.Run())
	}
	exitCode := m.Run()
	Check(os.RemoveAll(folder))
	os.Exit(exitCode)
}

// dependOnSources looks at every source file, since go test reuses a result until a file that the test
// looked at has changed, and does not see what the build reads.
func dependOnSources() {
	Check(filepath.WalkDir(Root("."), func(path string, _ fs.DirEntry, err error) error {
		if slices.Contains([]string{".go", ".s", ".yaml", ".mod"}, filepath.Ext(path)) {
			_, err = os.Stat(path)
		}
		return err
	}))
}

// program returns a command that has none of the caller's settings.
func program(t *testing.T, args ...string) *exec.Cmd {
	dependOnSources()
	cmd := exec.CommandContext(t.Context(), *binary, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "FRACDENS_")
	})
	return cmd
}

// server is the address of a running fracdens.
type server string

var listening = regexp.MustCompile(`"url":"(.*?)"`)

func serve(t *testing.T) server {
	cmd := program(t, "serve")
	cmd.Env = append(cmd.Env, "FRACDENS_ADDR=127.0.0.1:0", "FRACDENS_DATA_DIR="+t.TempDir())
	log := Must(cmd.StderrPipe())
	Check(cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // The end of the test's context kills it.
	for lines := bufio.NewScanner(log); lines.Scan(); {
		if match := listening.FindStringSubmatch(lines.Text()); match != nil {
			go func() { _, _ = io.Copy(io.Discard, log) }()
			return server(match[1])
		}
	}
	t.Fatal("the server did not start")
	return ""
}

func (s server) send(method, path, body string) (status int, answer []byte) {
	request := Must(http.NewRequest(method, string(s)+path, strings.NewReader(body)))
	request.Header.Set("X-Request-Id", "release")
	response, err := http.DefaultClient.Do(request)
	Check(err)
	answer = Must(io.ReadAll(response.Body))
	Check(response.Body.Close())
	return response.StatusCode, answer
}
