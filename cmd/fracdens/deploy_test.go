package main

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"go.yaml.in/yaml/v3"

	. "github.com/fracdens/fracdens/internal/testkit"
)

type dashboard struct {
	Panels []struct {
		Targets []struct {
			Expr    string `json:"expr"`
			URL     string `json:"url"`
			Columns []struct {
				Selector string `json:"selector"`
			} `json:"columns"`
		} `json:"targets"`
	} `json:"panels"`
}

func loadDashboard(name string) dashboard {
	return decode[dashboard](string(Must(os.ReadFile(Root("deploy/grafana/dashboards/" + name)))))
}

func TestAlertRules(t *testing.T) {
	promtool := Tool(t, "promtool")
	for _, args := range [][]string{
		{"check", "config", Root("deploy/prometheus/prometheus.yml")},
		{"test", "rules", Root("deploy/prometheus/alerts_test.yml")},
	} {
		if out, err := exec.Command(promtool, args...).CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, out)
		}
	}
}

func TestEveryDashboardQueryFindsDataInPrometheus(t *testing.T) {
	binary, folder := Tool(t, "prometheus"), t.TempDir()
	p := launch(t, "serve", "FRACDENS_DATA_DIR="+t.TempDir())
	config, address := filepath.Join(folder, "prometheus.yml"), fmt.Sprint("127.0.0.1:", freePorts(1)[0])
	const scrape = "scrape_configs: [{job_name: fracdens, scrape_interval: 500ms, static_configs: [{targets: [%q]}]}]"
	Check(os.WriteFile(config, fmt.Appendf(nil, scrape, strings.TrimPrefix(p.url, "http://")), 0o600))
	cmd := exec.Command(binary, "--config.file="+config, "--storage.tsdb.path="+folder, "--web.listen-address="+address)
	Check(cmd.Start())
	defer func() { _, _ = cmd.Process.Kill(), cmd.Wait() }()
	prometheus := &process{T: t, url: "http://" + address}

	for _, panel := range loadDashboard("service.json").Panels {
		for _, target := range panel.Targets {
			query := "/api/v1/query?query=" + url.QueryEscape(strings.ReplaceAll(target.Expr, "$__rate_interval", "1m"))
			Eventually(t, target.Expr, func() bool {
				status, text := prometheus.send(http.MethodGet, query, nil)
				hasNumber := strings.Contains(text, `"value":[`) && !strings.Contains(text, "NaN")
				found := status == http.StatusOK && hasNumber
				if !found {
					p.load(4, 500*time.Millisecond)
				}
				return found
			})
		}
	}
}

func TestTheDensityDashboardNamesRealColumns(t *testing.T) {
	p := launch(t, "serve", "FRACDENS_DATA_DIR="+t.TempDir())
	id := p.submit("/v1/estimate", string(Must(os.ReadFile(Root("examples/two-groups.json")))))
	p.result(id)
	for _, panel := range loadDashboard("density.json").Panels {
		first := decode[[]map[string]any](p.get(strings.Replace(panel.Targets[0].URL, "${job}", id, 1)))[0]
		for _, column := range panel.Targets[0].Columns {
			if first[column.Selector] == nil {
				t.Errorf("%s has no %s", panel.Targets[0].URL, column.Selector)
			}
		}
	}
}

// Grafana is not run, so this holds its settings to what the Infinity plugin is known to need.
func TestGrafanaGetsAPinnedPluginAndATokenThatWorks(t *testing.T) {
	var compose struct {
		Services map[string]struct{ Environment map[string]string }
	}
	Check(yaml.Unmarshal(Must(os.ReadFile(Root("deploy/compose.yaml"))), &compose))
	settings := compose.Services["grafana"].Environment
	if plugin := settings["GF_PLUGINS_PREINSTALL_SYNC"]; !regexp.MustCompile(`@\d+\.\d+\.\d+$`).MatchString(plugin) {
		t.Errorf("%s has no version", plugin)
	}
	_, fallback, _ := strings.Cut(strings.TrimSuffix(settings["FRACDENS_TOKEN"], "}"), ":-")
	if fallback == "" {
		t.Fatal("with no token set, Grafana's is empty")
	}
	p := launch(t, "serve", "FRACDENS_DATA_DIR="+t.TempDir())
	p.insist(http.MethodGet, "/v1/jobs", "", "Authorization", "Bearer "+fallback)
}

func TestTheAlertOnDeadProcessesKnowsEveryPod(t *testing.T) {
	rules := string(Must(os.ReadFile(Root("deploy/prometheus/alerts.yml"))))
	selector := regexp.MustCompile(`up\{app=~"(.*?)"`).FindStringSubmatch(rules)
	if selector == nil {
		t.Fatal("no alert selects pods by their label")
	}
	for _, manifest := range Must(filepath.Glob(Root("deploy/kubernetes/*.yaml"))) {
		pods := regexp.MustCompile(` labels: \{app: (.*?)\}`).FindAllSubmatch(Must(os.ReadFile(manifest)), -1)
		if len(pods) == 0 {
			t.Errorf("%s labels no pod", manifest)
		}
		for _, pod := range pods {
			if !slices.Contains(strings.Split(selector[1], "|"), string(pod[1])) {
				t.Errorf("the alert misses the app %s of %s", pod[1], manifest)
			}
		}
	}
}

func TestTheNATSConfigurationParses(t *testing.T) {
	t.Setenv("NODE_NAME", "nats-1")
	options := Must(server.ProcessConfigFile(Root("deploy/nats.conf")))
	if options.ServerName != "nats-1" || !options.SyncAlways || len(options.Routes) != 3 {
		t.Errorf("%+v", options)
	}
}
