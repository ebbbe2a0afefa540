apiVersion: 1
datasources:
  - {name: Prometheus, uid: prometheus, type: prometheus, access: proxy, url: "http://prometheus:9090", isDefault: true}
  - name: fracdens
    uid: fracdens
    type: yesoreyeram-infinity-datasource
    access: proxy
    url: http://fracdens:8080
    jsonData: {auth_method: bearerToken, allowedHosts: ["http://fracdens:8080"]}
    secureJsonData: {bearerToken: $FRACDENS_TOKEN}
