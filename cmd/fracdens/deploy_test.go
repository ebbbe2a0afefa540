package main

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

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
	for _, args := range [][]string{{"check", "config", Root("deploy/prometheus/prometheus.yml")}, {"test", "rules", Root("deploy/prometheus/alerts_test.yml")}} {
		if out, err := exec.Command(promtool, args...).CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, out)
		}
	}
}

func TestEveryDashboardQueryFindsDataInPrometheus(t *testing.T) {
	binary, folder := Tool(t, "prometheus"), t.TempDir()
	p := launch(t, "serve", "FRACDENS_DATA_DIR="+t.TempDir())
	config, address := filepath.Join(folder, "prometheus.yml"), fmt.Sprint("127.0.0.1:", freePorts(1)[0])
	Check(os.WriteFile(config, fmt.Appendf(nil, "scrape_configs: [{job_name: fracdens, scrape_interval: 500ms, static_configs: [{targets: [%q]}]}]", strings.TrimPrefix(p.url, "http://")), 0o600))
	cmd := exec.Command(binary, "--config.file="+config, "--storage.tsdb.path="+folder, "--web.listen-address="+address)
	Check(cmd.Start())
	defer func() { _, _ = cmd.Process.Kill(), cmd.Wait() }()
	prometheus := &process{T: t, url: "http://" + address}

	for _, panel := range loadDashboard("service.json").Panels {
		for _, target := range panel.Targets {
			query := "/api/v1/query?query=" + url.QueryEscape(strings.ReplaceAll(target.Expr, "$__rate_interval", "1m"))
			Eventually(t, target.Expr, func() bool {
				status, text := prometheus.send(http.MethodGet, query, nil)
				found := status == http.StatusOK && strings.Contains(text, `"value":[`) && !strings.Contains(text, "NaN")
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

func TestTheNATSConfigurationParses(t *testing.T) {
	t.Setenv("NODE_NAME", "nats-1")
	if options := Must(server.ProcessConfigFile(Root("deploy/nats.conf"))); options.ServerName != "nats-1" || !options.SyncAlways || len(options.Routes) != 3 {
		t.Errorf("%+v", options)
	}
}
