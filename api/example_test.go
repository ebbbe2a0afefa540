package api_test

import (
	"encoding/csv"
	"fmt"
	"log"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"

	"github.com/fracdens/fracdens/api"
	"github.com/fracdens/fracdens/service"
)

// A program serves fracdens below a path of its own.
func ExampleNewHandler() {
	svc, err := service.New(service.Config{Workers: 2})
	if err != nil {
		log.Fatal(err)
	}
	defer svc.Close()
	handler, err := api.NewHandler(svc, api.Config{
		AllowedHosts: []string{"localhost"}, // With no token, this keeps other sites' pages out.
		Log:          slog.New(slog.DiscardHandler),
	})
	if err != nil {
		log.Fatal(err)
	}
	mux := http.NewServeMux()
	mux.Handle("/density/", http.StripPrefix("/density", handler))
	server := httptest.NewServer(mux)
	defer server.Close()

	// Subject a rises by 1 in a unit of time, and b by 3.
	const file = "id,time,value\na,0,0\na,1,1\nb,0,0\nb,2,6\n"
	url := server.URL + "/density/v1/estimate?format=csv&view=subjects"
	response, err := http.Post(url, "text/csv", strings.NewReader(file))
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	rows, err := csv.NewReader(response.Body).ReadAll()
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range rows {
		fmt.Println(row[:3])
	}
	// Output:
	// [id points plain]
	// [a 2 1]
	// [b 2 3]
}
