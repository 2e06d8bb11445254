#!/usr/bin/python3
"""Prints what every system calls the thing that the DCS calls ID. Usage: resolve.py ID"""
import os
import sys
import uuid
from datetime import datetime, timezone
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import pika

CIR = "http://www.openoandm.org/xml/CIR/"
REQUEST = f"""<GetEquivalentEntries xmlns="{CIR}BOD/" xmlns:oa="http://www.openapplications.org/oagis/9"
  releaseID="1.0"><oa:ApplicationArea>
  <oa:CreationDateTime>{datetime.now(timezone.utc).isoformat()}</oa:CreationDateTime>
  <oa:BODID>{uuid.uuid4()}</oa:BODID></oa:ApplicationArea>
  <DataArea><oa:Get/><GetEquivalentEntries xmlns="{CIR}"><EntryIdentifier>
  <RegistryID>Plant</RegistryID><CategoryID>Equipment</CategoryID><CategorySourceID>Site</CategorySourceID>
  <EntryIDInSource>{escape(sys.argv[1])}</EntryIDInSource><EntrySourceID>DCS</EntrySourceID>
  </EntryIdentifier></GetEquivalentEntries></DataArea></GetEquivalentEntries>"""

url = pika.URLParameters(os.environ["CIRBUS_AMQP_URL"])
with pika.BlockingConnection(url) as connection:
    channel = connection.channel()
    replies = channel.queue_declare("", exclusive=True).method.queue
    properties = pika.BasicProperties(reply_to=replies, user_id=url.credentials.username, delivery_mode=2)
    channel.basic_publish("", "cir.queries", REQUEST.encode(), properties)
    _, _, reply = next(channel.consume(replies, auto_ack=True, inactivity_timeout=30))
for entry in ElementTree.fromstring(reply or sys.exit("no processor answered")).iter(f"{{{CIR}}}Entry"):
    print(f"{entry.findtext(f'{{{CIR}}}SourceID'):10} {entry.findtext(f'{{{CIR}}}IDInSource')}")
