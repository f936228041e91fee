# specbot on Redis. Put its settings in a file named .env; docs/deploy.md has the first run.
name: specbot

services:
  specbot:
    build: .
    restart: unless-stopped
    env_file:
      - path: .env
        required: false
    environment:
      SPECBOT_LISTEN: ":3000"
      SPECBOT_DATA_DIR: /data
      SPECBOT_CACHE_DIR: /var/cache/specbot
      # The bound of the cache volume. Docker's own volumes have none, so the bot keeps to it.
      SPECBOT_CACHE_SIZE: ${SPECBOT_CACHE_SIZE:-10GiB}
      SPECBOT_REDIS_URL: redis://redis:6379/0
      # Keeps /metrics off the published port.
      SPECBOT_METRICS_LISTEN: ":9090"
    ports:
      # For a proxy or tunnel on this machine, which ends TLS.
      - 127.0.0.1:3000:3000
    volumes:
      - data:/data
      - cache:/var/cache/specbot
    depends_on:
      redis:
        condition: service_healthy
    # More than SPECBOT_DRAIN plus 5 s.
    stop_grace_period: 30s
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]

  redis:
    image: redis:7
    restart: unless-stopped
    # With less than this, a crash can lose work that was acknowledged.
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory-policy, noeviction]
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
      timeout: 3s
      retries: 12

volumes:
  cache:
  data:
  redis:
