package validate

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	batch "k8s.io/api/batch/v1"
	core "k8s.io/api/core/v1"
)

// node runs the commands of containers as plain processes, in one folder.
type node struct{ program, examples, work string }

func newNode(t *testing.T) node {
	root, err := filepath.Abs("../../..")
	must(t, err)
	n := node{filepath.Join(t.TempDir(), "fracsweep"), filepath.Join(root, "configs", "examples"), t.TempDir()}
	build := exec.CommandContext(t.Context(), "go", "build", "-o", n.program, "./cmd/fracsweep")
	build.Dir = root
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return n
}

// run runs a container of the named job, which must exit with the given status.
func (n node) run(t *testing.T, job string, c core.Container, status int, more ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), n.program)
	cmd.Dir, cmd.Env = n.work, []string{"TMPDIR=" + os.TempDir()}
	replacements := []string{"/examples", n.examples}
	for _, e := range c.Env {
		if e.ValueFrom != nil && strings.Contains(e.ValueFrom.FieldRef.FieldPath, batch.JobNameLabel) {
			e.Value = job
		}
		cmd.Env, replacements = append(cmd.Env, e.Name+"="+e.Value), append(replacements, "$("+e.Name+")", e.Value)
	}
	for _, arg := range slices.Concat(c.Args, more) {
		cmd.Args = append(cmd.Args, strings.NewReplacer(replacements...).Replace(arg))
	}
	out, err := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != status {
		t.Fatalf("%q should exit with %d: %v\n%s", cmd.Args, status, err, out)
	}
	return string(out)
}

func TestCommands(t *testing.T) {
	objects, n := render(t), newNode(t)

	t.Run("the program knows every flag", func(t *testing.T) {
		for _, pod := range pods(t, objects) {
			c := pod.Containers[0]
			if help := n.run(t, "", c, 0, "--help"); !strings.Contains(help, "fracsweep "+c.Args[0]) {
				t.Errorf("%s is not a command", c.Args[0])
			}
		}
	})

	t.Run("the study is sound", func(t *testing.T) {
		volume := only[*batch.Job](t, objects).Spec.Template.Spec.Volumes[0]
		for name, content := range configMap(t, objects, volume.ConfigMap.Name) {
			must(t, os.WriteFile(filepath.Join(n.work, name), []byte(content), 0o666))
		}
		n.run(t, "", core.Container{Args: []string{"check", "study.yaml"}}, 0)
	})

	t.Run("a night passes until a result drifts", func(t *testing.T) {
		pod := only[*batch.CronJob](t, objects).Spec.JobTemplate.Spec.Template.Spec
		compare := pod.Containers[0]
		n.run(t, "first-night", compare, 2) // there is no baseline yet
		for _, job := range []string{"fracsweep-baseline", "night"} {
			for _, c := range pod.InitContainers {
				n.run(t, job, c, 0)
			}
			n.run(t, job, compare, 0)
		}

		first := pod.InitContainers[0]
		must(t, os.RemoveAll(filepath.Join(n.work, "night", first.Name)))
		n.run(t, "night", first, 0, "--set=data.to=38")
		n.run(t, "night", compare, 1)
		report, err := os.ReadFile(filepath.Join(n.work, "night", "junit.xml"))
		if err != nil || !strings.Contains(string(report), "<failure") {
			t.Errorf("want a failure in the report, got %v\n%s", err, report)
		}
	})
}
