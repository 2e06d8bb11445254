-- Under a publication FOR ALL TABLES, which change capture and managed upgrades make, a table with no primary key can
-- be neither updated nor deleted from unless it says how its rows are known.
ALTER TABLE flush_mark REPLICA IDENTITY FULL;
ALTER TABLE event_cursor REPLICA IDENTITY FULL;
ALTER TABLE installed_functions REPLICA IDENTITY FULL;

-- Under the rule duplicates=bodid: what a retry has in common with its command. It follows from the rest of the record,
-- so the hash does not cover it.
ALTER TABLE journal_record ADD retry_key bytea;
CREATE INDEX journal_record_by_retry_key ON journal_record (retry_key) WHERE retry_key IS NOT NULL;

-- Senders whose commands were answered as duplicates although their entries had changed since. No command depends on it.
CREATE TABLE stale_repeat (
    amqp_user text NOT NULL,
    sender    text NOT NULL,
    count     bigint NOT NULL,
    latest    timestamptz NOT NULL,
    position  bigint NOT NULL, -- of the command that was repeated last
    PRIMARY KEY (amqp_user, sender)
);
