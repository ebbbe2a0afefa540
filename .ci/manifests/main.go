// Command manifests holds Kubernetes manifests against the API's own types, with no cluster. It is a module
// of its own to keep those out of the product's dependencies.
package main

import (
	"bytes"
	"log"
	"os"

	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	"sigs.k8s.io/yaml"
)

func main() {
	for _, file := range os.Args[1:] {
		content, err := os.ReadFile(file)
		if err != nil {
			log.Fatal(err)
		}
		for document := range bytes.SplitSeq(content, []byte("\n---\n")) {
			var head struct{ Kind string }
			if err := yaml.Unmarshal(document, &head); err != nil {
				log.Fatal(file, ": ", err)
			}
			object := map[string]any{"Deployment": new(apps.Deployment), "Service": new(core.Service), "PersistentVolumeClaim": new(core.PersistentVolumeClaim)}[head.Kind]
			if object == nil {
				log.Fatal(file, ": unknown kind ", head.Kind)
			}
			if err := yaml.UnmarshalStrict(document, object); err != nil {
				log.Fatal(file, ": ", err)
			}
		}
	}
}
