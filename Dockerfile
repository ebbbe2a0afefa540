ARG BUILDER=golang:1.26
FROM ${BUILDER} AS build
WORKDIR /src
# The steps use no shell, so any image with Go in its PATH can be the builder.
COPY go.mod go.sum ./
RUN ["go", "mod", "download"]
COPY . .
ENV CGO_ENABLED=0
RUN ["go", "build", "-trimpath", "-ldflags=-s -w", "-o", "/out/fracdens", "./cmd/fracdens"]
RUN ["go", "run", "./internal/notices", "/out/NOTICES.txt"]
WORKDIR /empty

FROM scratch
COPY --from=build /out/fracdens /fracdens
COPY --from=build /src/LICENSE /out/NOTICES.txt /
# For a NATS cluster behind a public certificate.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /empty /data
USER 65532:65532
ENV FRACDENS_ADDR=0.0.0.0:8080 FRACDENS_DATA_DIR=/data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=10s CMD ["/fracdens", "healthcheck"]
ENTRYPOINT ["/fracdens"]
CMD ["serve"]
