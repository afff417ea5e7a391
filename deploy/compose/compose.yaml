# Three brokers, any number of workers and a coordinator on one Docker host.
# See docs/deploy.md.

x-process: &process
  image: ${IMAGE:-fracsweep:latest}
  read_only: true
  dns: [127.0.0.1] # a stopped broker has no address, and no outside server should be asked for one
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-connection: &connection
  FRACSWEEP_SECRET: ${FRACSWEEP_SECRET:?set it to the output of openssl rand -hex 32}
  FRACSWEEP_NATS: nats://broker-a:4222,nats://broker-b:4222,nats://broker-c:4222

x-broker: &broker
  <<: *process
  command:
    - broker
    - --listen=0.0.0.0:4222
    - --cluster=0.0.0.0:6222
    - --peers=broker-a:6222,broker-b:6222,broker-c:6222
    - --store=/store
  environment: *connection
  volumes: [/store]
  restart: unless-stopped

services:
  broker-a: {<<: *broker, hostname: broker-a}
  broker-b: {<<: *broker, hostname: broker-b}
  broker-c: {<<: *broker, hostname: broker-c}

  worker:
    <<: *process
    command: [worker, "--workers=${THREADS:-1}"]
    environment: *connection
    depends_on: [broker-a, broker-b, broker-c]
    restart: unless-stopped

  coordinator:
    <<: *process
    command: [run, "${STUDY:-/examples/measles-sweep}"]
    environment:
      <<: *connection
      FRACSWEEP_WORKERS: "0"
    user: ${OWNER:-65532:65532}
    volumes: ["${FOLDER:-work}:/work"]
    depends_on: [broker-a, broker-b, broker-c]

networks:
  default:
    internal: true

volumes:
  work:
