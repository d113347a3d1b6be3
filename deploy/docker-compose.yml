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
    command: >-
      register ${MEDREG_JOB:-fixed.nii.gz moving.nii.gz -o result}
      --listen 0.0.0.0:7070 --min-workers ${MEDREG_WORKERS:-1} --no-compute
    user: ${MEDREG_USER:-10001:10001}
    volumes:
      - ${MEDREG_FOLDER:?set it to the absolute path of the folder with the scans}:/data
    healthcheck:
      <<: *health
      test: [CMD, medreg, health, --master, "http://127.0.0.1:7070"]
      # The port opens once the scans have been read.
      start_period: 2m

  worker:
    <<: *medreg
    command: worker --master http://master:7070
    depends_on: [master]
    restart: on-failure
    healthcheck:
      <<: *health
      test: [CMD, medreg, health, --master, "http://master:7070"]
      start_period: 2m
