<Message xmlns="http://docs.oasis-open.org/ns/pps/2011" id="1">
  <Transaction id="2">
    <Document id="3" name="Valve" action="Add">
      <Lot id="V-1" description="Gate"><Description value="Schieber"/><Description>Vanne</Description></Lot>
    </Document>
  </Transaction>
</Message>
