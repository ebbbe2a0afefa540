package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

func (b bench) smallRequests() {
	if _, err := exec.LookPath("wrk"); err != nil {
		fmt.Println("Install wrk to measure small requests.")
		return
	}
	s := b.start()
	defer s.stop()
	body := s.fetch("/v1/simulate?a=0", simulation(langevin, 50, 99))
	script := filepath.Join(b.folder, "post.lua")
	check(os.WriteFile(script, fmt.Appendf(nil, "wrk.method = 'POST'\nwrk.body = [=[%s]=]\n", body), 0o600))
	wrk := exec.Command("wrk", "-t1", "-c4", "-d10s", "--latency", "-s", script, s.url+"/v1/estimate")
	fmt.Printf("50 × 100 points with default options:\n%s", must(wrk.Output()))
}
