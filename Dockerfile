FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH VERSION
# .ci/run runs the next line as it stands, so keep it on one line. The tag drops a codec of gin's, a tenth of the binary.
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -tags nomsgpack -trimpath -buildvcs=false -ldflags "-s -w -X main.version=$VERSION" -o dist/image/specbot ./cmd/bot

FROM alpine:3.22
# A new volume takes its owner from the folder that it is mounted on.
RUN apk add --no-cache ca-certificates git tini \
    && mkdir -p /data /var/cache/specbot \
    && chown 65532:65532 /data /var/cache/specbot
COPY --from=build /src/dist/image/specbot /usr/local/bin/specbot
COPY LICENSE /usr/share/doc/specbot/
USER 65532:65532
ENV SPECBOT_LISTEN=:3000 SPECBOT_DATA_DIR=/data
VOLUME /data
EXPOSE 3000
HEALTHCHECK --interval=15s --timeout=5s --start-period=10s CMD ["specbot", "health"]
# A git that is stopped leaves its helpers to process 1, and tini reaps them.
ENTRYPOINT ["/sbin/tini", "--", "specbot"]
CMD ["serve"]
