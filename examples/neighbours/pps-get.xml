<Message xmlns="http://docs.oasis-open.org/ns/pps/2011" id="m1">
  <Transaction id="t1">
    <Document id="d1" name="Equipment" action="Get">
      <Condition id="P-101"/>
      <Selection><Property name="user:equivalent.ERP"/></Selection>
    </Document>
  </Transaction>
</Message>
