# A master and any number of workers on one machine. docs/deploy.md explains the variables.

x-medreg: &medreg
  image: medreg
  pull_policy: never
  environment:
    MEDREG_TOKEN: ${MEDREG_TOKEN:?set it to a secret of your own}
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-health: &health
  interval: 5s
  timeout: 10s
  retries: 3

services:
  master:
    <<: *medreg
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    command: master --listen 0.0.0.0:7070 --web 0.0.0.0:8080 --state /state
    restart: unless-stopped
    ports:
      - "${MEDREG_BIND:-127.0.0.1}:7070:7070"
      - "${MEDREG_BIND:-127.0.0.1}:8080:8080"
    volumes:
      - state:/state
    healthcheck:
      <<: *health
      test: [CMD, medreg, health, --master, "http://127.0.0.1:7070"]

  worker:
    <<: *medreg
    command: worker --master http://master:7070
    depends_on: [master]
    restart: unless-stopped
    healthcheck:
      <<: *health
      test: [CMD, medreg, health, --master, "http://master:7070"]

  # For `docker-compose run client submit ...`; `up` leaves it out.
  client:
    <<: *medreg
    profiles: [client]
    user: ${MEDREG_USER:-10001:10001}
    tmpfs: /tmp
    volumes:
      - ${MEDREG_FOLDER:-.}:/data

volumes:
  state:
