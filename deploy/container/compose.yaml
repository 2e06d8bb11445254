# The processor with its two servers, on one machine. PASSWORD goes into URLs, so keep it to letters and digits.
#
#   export PASSWORD=$(openssl rand -hex 16)
#   docker compose -f deploy/container/compose.yaml up --build --detach
#   docker compose -f deploy/container/compose.yaml exec cirbus cirbus status
name: cirbus

services:
  cirbus:
    build:
      context: ../..
      dockerfile: deploy/container/Containerfile
    environment:
      CIRBUS_AMQP_URL: amqp://cirbus:${PASSWORD:?set PASSWORD}@rabbitmq/%2F
      CIRBUS_DATABASE_URL: postgresql://cirbus:${PASSWORD}@postgres/cirbus
    ports: ["127.0.0.1:9464:9464"]
    depends_on: [postgres, rabbitmq]
    restart: unless-stopped
    stop_grace_period: 30s
    cap_drop: [ALL]

  postgres:
    image: postgres:15
    command: [postgres, -c, shared_buffers=512MB, -c, max_wal_size=4GB]
    environment:
      POSTGRES_USER: cirbus
      POSTGRES_PASSWORD: ${PASSWORD}
    volumes: ["postgres:/var/lib/postgresql/data"]
    restart: unless-stopped

  rabbitmq:
    image: rabbitmq:3
    # RabbitMQ keeps its data under its host's name.
    hostname: rabbitmq
    environment:
      RABBITMQ_DEFAULT_USER: cirbus
      RABBITMQ_DEFAULT_PASS: ${PASSWORD}
    ports: ["127.0.0.1:5672:5672"]
    volumes: ["rabbitmq:/var/lib/rabbitmq"]
    restart: unless-stopped

volumes:
  postgres:
  rabbitmq:
