# From the repository's root: docker build -f deploy/Dockerfile -t gangway .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=devel
RUN CGO_ENABLED=0 go build -tags nomsgpack -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /gangway ./cmd/gangway

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /gangway /usr/local/bin/gangway
USER 65532:65532
EXPOSE 5000
ENTRYPOINT ["/usr/local/bin/gangway"]
CMD ["api"]
