FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG TARGETOS TARGETARCH VERSION
# .ci/run runs the next line as it stands, so keep it on one line. The tag drops a codec of gin's, a tenth of the binary.
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH go build -tags nomsgpack -trimpath -buildvcs=false -ldflags "-s -w -X main.version=$VERSION" -o dist/image/specbot ./cmd/bot
RUN mkdir -p /writable/data /writable/tmp

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /writable/ /
COPY --from=build /src/dist/image/specbot /usr/local/bin/specbot
COPY LICENSE /usr/share/doc/specbot/
USER 65532:65532
ENV PATH=/usr/local/bin SPECBOT_LISTEN=:3000 SPECBOT_DATA_DIR=/data
VOLUME /data
EXPOSE 3000
HEALTHCHECK --interval=15s --timeout=5s --start-period=10s CMD ["specbot", "health"]
ENTRYPOINT ["specbot"]
CMD ["serve"]
